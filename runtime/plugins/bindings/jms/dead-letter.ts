import { DEAD_LETTERS } from "./names.js";
import type { Delivery, Session } from "./stomp/session.js";

const OF_THE_DELIVERY =
  /^(destination|message-id|subscription|ack|expires|timestamp|redelivered|content-length|receipt|transaction|transformation)$/;

/** The broker discards what it is told is poison, unless that is a persistent message on a queue. Others are copied. */
export async function deadLetter(session: Session, delivery: Delivery, reason: string): Promise<void> {
  const { destination = "", persistent } = delivery.headers;
  if (persistent === "true" && destination.startsWith("/queue/")) {
    delivery.nack();
    return;
  }
  const kept = Object.entries(delivery.headers).filter(
    ([name]) => /^[^\s:\\]+$/.test(name) && !OF_THE_DELIVERY.test(name),
  );
  const headers = {
    ...Object.fromEntries(kept),
    persistent: "true",
    pienzaDestination: destination,
    dlqDeliveryFailureCause: reason.slice(0, 1000),
  };
  // If the copy is refused, the broker's own policy must decide, or the message would hold its place for good.
  await session.send(DEAD_LETTERS, { ...delivery, headers }).then(
    () => delivery.ack(),
    () => delivery.nack(),
  );
}
