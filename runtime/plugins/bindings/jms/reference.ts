import type { CallbackInvoker, Connection, StartContext } from "../../../spi.js";
import type { Direction } from "./direction.js";
import { PATIENT } from "./attempts.js";
import { callbackIdOf, callerOf } from "./callback-id.js";
import { Consumer } from "./consumer.js";
import { CALLBACK_ID, CALLBACK_QUEUE, nameOf } from "./names.js";
import { Payloads } from "./payloads.js";
import { Requester } from "./requester.js";
import { brokerOf } from "./stomp/broker.js";
import { Link } from "./stomp/link.js";
import type { Session } from "./stomp/session.js";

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
