import type { Invoker, Listener, StartContext } from "../../../spi.js";
import type { Direction } from "./direction.js";
import { PATIENT } from "./attempts.js";
import { clientsIdIn } from "./callback-id.js";
import { Consumer, type Dispatch } from "./consumer.js";
import { CALLBACK_DESTINATION, CALLBACK_ID, CALLBACK_QUEUE, CONVERSATION, destinationOf } from "./names.js";
import { Payloads } from "./payloads.js";
import { Requester } from "./requester.js";
import { brokerOf } from "./stomp/broker.js";
import { Link } from "./stomp/link.js";

type Client = readonly [destination: string, callbackId: string | null];

export async function serve(
  destination: string,
  { settings, port }: Direction,
  back: Direction,
  invoker: Invoker,
  context: StartContext,
): Promise<Listener> {
  const broker = brokerOf(context.options, settings.jndiURL);
  const dispatch: Dispatch = ({ name, response }, args, headers) => {
    const named = headers[CALLBACK_QUEUE] ?? headers[CALLBACK_DESTINATION];
    const fallback = (response ? undefined : headers["reply-to"]) ?? back.settings.destination;
    const to = named ? destinationOf(named) : fallback;
    const replyTo = to && JSON.stringify([to, headers[CALLBACK_ID] ?? null] satisfies Client);
    return invoker.invoke(name, args, {
      conversation: headers[CONVERSATION],
      callbackID: clientsIdIn(headers[CALLBACK_ID]),
      replyTo,
      ...PATIENT,
    });
  };
  const consumer = new Consumer(settings, new Payloads(port, settings, context.limits), dispatch, context);
  const link = new Link(broker, context, (session) => consumer.listen(session, destination, broker.prefetch));
  const requester = new Requester(
    link,
    back.settings,
    new Payloads(back.port, back.settings, context.limits),
  );
  await link.open();
  return {
    callback(call, replyTo) {
      const [to, id] = JSON.parse(replyTo) as Client;
      return requester.call(call, { destination: to, headers: () => ({ [CALLBACK_ID]: id ?? undefined }) });
    },
    drain: () => consumer.drain(),
    close() {
      void consumer.drain();
      return link.close();
    },
  };
}
