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
