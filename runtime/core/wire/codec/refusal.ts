import { failure, type ServiceRuntimeException } from "../../errors/exceptions.js";
import { SIZE } from "../../limits/quantity.js";
import type { MessageLimits } from "./values.js";

const MAX_PATH_LENGTH = 300;

export const CYCLE = ["a cycle", "Refer to the outer value by an id instead."] as const;

export function pathStep(key: string | number): string {
  if (typeof key === "number") return `[${key}]`;
  return /^[A-Za-z_$][\w$]{0,99}$/.test(key) ? `.${key}` : `[${JSON.stringify(key.slice(0, 100))}]`;
}

/** `what` completes "args[0] is ...", such as "a function". */
export function badValue(
  path: string,
  what: string,
  remedy = "Send plain data instead.",
): ServiceRuntimeException {
  const shown = path.length > MAX_PATH_LENGTH ? `${path.slice(0, MAX_PATH_LENGTH)}...` : path;
  return failure("BAD_VALUE", `${shown} is ${what}, which cannot cross a wire. ${remedy}`, { path: shown });
}

export function messageTooLarge(limits: MessageLimits): ServiceRuntimeException {
  const limit = SIZE.format(limits.messageSize);
  return failure(
    "LIMIT_EXCEEDED",
    `The message is larger than ${limit}. Send it in parts, or raise limits.messageSize.`,
  );
}

export function messageTooDeep(limits: MessageLimits): ServiceRuntimeException {
  return failure(
    "LIMIT_EXCEEDED",
    `The message is nested deeper than ${limits.messageNesting} levels. Flatten it, or raise limits.messageNesting.`,
  );
}

/** Thrown inside the encoder. It gathers its path on the way out, so that success pays nothing for one. */
export class Refusal extends Error {
  private readonly trail: { container: object; step: string }[] = [];

  constructor(private readonly explain: (path: string) => ServiceRuntimeException) {
    super();
  }

  static within(error: unknown, container: object, step: string): Refusal {
    const refusal = Refusal.from(error);
    refusal.trail.push({ container, step });
    return refusal;
  }

  static from(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    const reason = error instanceof Error ? error.message : "an error";
    return new Refusal((path) => badValue(path, `a value that threw when it was read (${reason})`));
  }

  /** Whether it is the message as a whole that is at fault, and no one value in it. */
  get isOverLimit(): boolean {
    return this.toFailure("").code === "LIMIT_EXCEEDED";
  }

  /** A cycle first shows as a message that is too deep or too large, so look for one on the trail. */
  toFailure(root: string): ServiceRuntimeException {
    const seen = new Set<object>();
    let path = root;
    for (const { container, step } of this.trail.toReversed()) {
      if (seen.has(container)) return badValue(path, ...CYCLE);
      seen.add(container);
      path += step;
    }
    return this.explain(path);
  }
}
