import { failure, type CallbackInvoker, type Connection, type StartContext } from "../../../spi.js";
import { PATIENT } from "./attempts.js";
import type { Direction } from "./direction.js";
import { Consumer } from "./consumer.js";
import { CALLBACK_ID, CALLBACK_QUEUE, nameOf } from "./names.js";
import { Payloads } from "./payloads.js";
import { Requester } from "./requester.js";
import { brokerOf } from "./stomp/broker.js";
import { Link } from "./stomp/link.js";
import type { Session } from "./stomp/session.js";

// The id holds the caller's whole address, so that nothing is kept for each call.
const callbackIdOf = (caller: unknown) => Buffer.from(JSON.stringify(caller)).toString("base64url");

function callerOf(id = ""): unknown {
  try {
    return JSON.parse(Buffer.from(id, "base64url").toString());
  } catch {
    throw failure("BAD_VALUE", `A callback must have the ${CALLBACK_ID} of its call.`, { path: "args" });
  }
}

export async function connect(
  destination: string,
  { settings, port }: Direction,
  back: Direction,
  callbacks: CallbackInvoker | undefined,
  context: StartContext,
): Promise<Connection> {
  const broker = brokerOf(context.options, settings.jndiURL);
  const consumer =
    callbacks &&
    new Consumer(
      back.settings,
      new Payloads(back.port, back.settings, context.limits),
      ({ name }, args, headers) => callbacks.invoke(name, args, callerOf(headers[CALLBACK_ID]), PATIENT),
      context,
    );
  const named = back.settings.destination;
  const link = new Link(broker, context, (session) =>
    consumer?.listen(session, named ?? "/temp-queue/callbacks", broker.prefetch),
  );
  const requester = new Requester(link, settings, new Payloads(port, settings, context.limits));
  await link.open();
  return {
    invoke(call) {
      const caller = call.headers?.callback;
      const headers = (session: Session) =>
        consumer && caller !== undefined
          ? {
              [CALLBACK_QUEUE]: named ? nameOf(named) : session.firstTemporaryQueue,
              [CALLBACK_ID]: callbackIdOf(caller),
            }
          : {};
      return requester.call(call, { destination, headers });
    },
    async close() {
      await consumer?.drain();
      await link.close();
    },
  };
}
