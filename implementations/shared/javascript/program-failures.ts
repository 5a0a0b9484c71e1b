import { failure } from "../../../runtime/spi.js";

const MAX_ID_LENGTH = 300;

export const stillConstructing = (component: string): Error =>
  failure(
    "UNREACHABLE",
    `${component} is still being constructed, and waits for the call that has come back to it. ` +
      "Make that call from an operation, not from the constructor or @Init.",
    { component },
  );

export const conversationEnded = (component: string, id: string): Error =>
  failure("CONVERSATION_ENDED", `The conversation with ${component} has ended or expired. Start another.`, {
    component,
    conversationID: id.slice(0, MAX_ID_LENGTH),
  });

/** `reason` is a guest's word, so it only picks among the runtime's own texts. */
export function noRegisteredCallback(component: string, operation: string, reason: string): Error {
  const callback = operation.slice(0, MAX_ID_LENGTH);
  const explanation =
    reason === "gone"
      ? "the object that it set is no longer kept. Call setCallback again, and repeat the call."
      : reason === "object"
        ? "the object that it set has no such method. Add it, or set another object."
        : "it has no such operation. Add it, or call setCallback on the service reference.";
  return failure("NO_SUCH_OPERATION", `${component} cannot take the callback "${callback}": ${explanation}`, {
    component,
    name: "NoRegisteredCallbackException",
  });
}
