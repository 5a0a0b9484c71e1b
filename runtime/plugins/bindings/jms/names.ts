// The JMS properties that Tuscany uses, and how STOMP writes destinations.
export const OPERATION = "scaOperationName";
export const FAULT = "org_apache_tuscany_sca_fault";
export const CALLBACK_QUEUE = "scaCallbackQueue";
export const CALLBACK_DESTINATION = "scaCallbackDestination";
export const CALLBACK_ID = "CallbackID";
export const CONVERSATION = "scaConversationId";

export const DEAD_LETTERS = "/queue/ActiveMQ.DLQ";

/** A JMS name as a STOMP destination. As in ActiveMQ's Java client, "ID:" starts a temporary one's name. */
export function destinationOf(name: string, type = "queue"): string {
  const [, prefix, rest = name] =
    /^(dynamicQueues\/|dynamicTopics\/|queue:\/\/|topic:\/\/)(.+)/.exec(name) ?? [];
  const kind = prefix === undefined ? type : /topic/i.test(prefix) ? "topic" : "queue";
  return `/${rest.startsWith("ID:") ? "remote-temp-" : ""}${kind}/${rest}`;
}

const isTopic = (destination: string): boolean => /^\/[a-z-]*topic\//.test(destination);

/** The name that `destinationOf` takes back. */
export const nameOf = (destination: string): string =>
  destination.replace(/^\/\w+\//, isTopic(destination) ? "topic://" : "");
