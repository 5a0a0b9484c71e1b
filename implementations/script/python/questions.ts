import { MalformedCall, type ScriptHost } from "../../shared/sandbox/script-host.js";
import { pbkdf2, scrypt } from "./derivation.js";
import { distribution } from "./distribution.js";

/** Answers `ask` in guest/pienza/_pipe.py, on the guest's own thread. All that it is given comes from the guest. */
export function answer(host: ScriptHost, question: unknown): unknown {
  const [topic, ...args] = Array.isArray(question) ? (question as unknown[]) : [];
  switch (topic) {
    case "source":
      return typeof args[0] === "string" ? distribution().guestFiles.get(args[0]) : undefined;
    case "parameters":
      return host.parametersOf(args[0], args[1]);
    case "pbkdf2":
      return pbkdf2(args);
    case "scrypt":
      return scrypt(args, host.environment.limits.memory);
    default:
      throw new MalformedCall("The host has no answer to this question.");
  }
}
