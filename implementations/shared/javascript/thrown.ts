import { isFailure, MiB, type MessageLimits } from "../../../runtime/spi.js";
import { LEFT_OUT, readErrorReport, type ErrorLink, type ErrorReport } from "../sandbox/errors.js";
import { Borrowed, consume, type Engine, type Handle } from "./engine-interface.js";

/** Each may have cost a whole message's work. */
const MOST_FAILURES = 8;
const FIRST_FIELD = 5;
const TEXT_LIMITS = { messageSize: 2 * MiB, messageNesting: 0 };

/** Reads a thrown value and its causes, as the glue's `describe` lists them. */
export function reportOf(
  thrown: Handle,
  engine: Engine,
  limits: MessageLimits,
): ErrorReport<string> | undefined {
  let room = limits.messageSize;
  let failures = 0;

  function part(link: Handle, index: number, partLimits = TEXT_LIMITS): unknown {
    const item = engine.item(link, index);
    try {
      return consume(engine, item, () => engine.copyOut(item, "error", partLimits));
    } catch (error) {
      if (!isFailure(error)) throw error;
      failures++;
      return LEFT_OUT;
    }
  }

  function* fieldsOf(link: Handle): ErrorLink["fields"] {
    for (let index = FIRST_FIELD; room > 0; index += 2) {
      const key = part(link, index);
      if (typeof key !== "string") return;
      room -= key.length;
      const messageSize = failures < MOST_FAILURES ? room : Math.min(room, 512);
      const value = part(link, index + 1, { messageSize, messageNesting: limits.messageNesting });
      if (value !== LEFT_OUT) room -= engine.lastCopySize;
      yield [key, value];
    }
  }

  function* linksOf(chain: Handle): Iterable<ErrorLink<string>> {
    for (let index = 0; ; index++) {
      const link = engine.item(chain, index);
      try {
        if (engine.isUndefined(link)) return;
        const [name, message, stack, token, isAggregate] = [0, 1, 2, 3, 4]
          .map((at) => part(link, at))
          .map((value) => (value === LEFT_OUT ? undefined : value));
        yield {
          name: String(name),
          message: String(message),
          stack: String(stack),
          token,
          isAggregate,
          fields: fieldsOf(link),
        };
      } finally {
        engine.release(link);
      }
    }
  }

  const chain = engine.call("describe", new Borrowed(thrown));
  return consume(engine, chain, () => readErrorReport(linksOf(chain)));
}
