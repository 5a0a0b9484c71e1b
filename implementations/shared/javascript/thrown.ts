import { isFailure, MiB, setField, type Environment } from "../../../runtime/spi.js";
import { Borrowed, type Bridge } from "./bridge.js";
import { UNDEFINED, type ValueAddress } from "./engine/layout.js";

/** An error as the guest tells it, for `GuestErrors` to judge. */
export interface Report {
  name: string;
  message: string;
  /** Frames alone if the error was made in this guest; otherwise the whole stack that it came with. */
  stack: string;
  token: unknown;
  fields: Record<string, unknown>;
  cause?: Report | undefined;
  causeValue?: unknown;
}

const MOST_LINKS = 17;
const MOST_FIELDS = 1000;
/** Each may have cost a whole message's work. */
const MOST_FAILURES = 8;
const FIRST_FIELD = 4;
const TEXT_LIMITS = { messageSize: 2 * MiB, messageNesting: 0 };

/** Reads a thrown value and its causes, leaving out each field that cannot cross. */
export function reportOf(thrown: ValueAddress, bridge: Bridge, { limits }: Environment): Report | undefined {
  const { machine } = bridge;
  let room = limits.messageSize;
  let failures = 0;

  const part = (
    link: ValueAddress,
    index: number,
    partLimits = TEXT_LIMITS,
  ): { value: unknown } | undefined => {
    const item = machine.item(link, index);
    try {
      const value = bridge.consume(item, () => bridge.copyOut(item, "error", partLimits));
      return { value };
    } catch (error) {
      if (!isFailure(error)) throw error;
      failures++;
      return undefined;
    }
  };

  const readLink = (link: ValueAddress): Report => {
    const [name, message, stack, token] = [0, 1, 2, 3].map((index) => part(link, index)?.value);
    const report: Report = {
      name: String(name),
      message: String(message),
      stack: String(stack),
      token,
      fields: {},
    };
    for (let index = FIRST_FIELD; index < FIRST_FIELD + MOST_FIELDS * 2 && room > 0; index += 2) {
      const key = part(link, index)?.value;
      if (typeof key !== "string") break;
      room -= key.length;
      const messageSize = failures < MOST_FAILURES ? room : Math.min(room, 512);
      const field = part(link, index + 1, { messageSize, messageNesting: limits.messageNesting });
      if (field === undefined) continue;
      room -= bridge.reader.size;
      if (key === "cause") report.causeValue = field.value;
      else setField(report.fields, key, field.value);
    }
    return report;
  };

  const chain = bridge.call("describe", new Borrowed(thrown));
  const readFrom = (index: number): Report | undefined => {
    const link = machine.item(chain, index);
    const report = bridge.consume(link, () =>
      machine.heap.tag(link) === UNDEFINED ? undefined : readLink(link),
    );
    if (report && index + 1 < MOST_LINKS) report.cause = readFrom(index + 1);
    return report;
  };
  return bridge.consume(chain, () => readFrom(0));
}
