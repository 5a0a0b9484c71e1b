import { isPlainObject } from "../../../runtime/internal/engines.js";
import type { MessageLimits } from "../../../runtime/spi.js";
import {
  LEFT_OUT,
  readErrorReport,
  type ErrorLink,
  type ErrorReport,
  type GuestValues,
} from "../../shared/sandbox/errors.js";
import { unfitForRuby } from "./marshal/fitness.js";
import { refusalFinder, Unfit } from "./marshal/unfit.js";

export const unfitFromRuby = (value: unknown) => (value instanceof Unfit ? value : undefined);

export const rubyValues = (limits: MessageLimits): GuestValues => ({
  newCheck() {
    const findRefusal = refusalFinder(limits, unfitForRuby);
    return (value) => findRefusal(value, "") === undefined;
  },
  fitText: (text) => text.toWellFormed(),
});

/** Makes the function that reads the errors of one message, as guest/errors.rb describes each. */
export function linkReader(limits: MessageLimits): (record: Record<string, unknown>) => ErrorLink {
  const findRefusal = refusalFinder(limits, unfitFromRuby);
  const valueOf = (value: unknown) => (findRefusal(value, "") ? LEFT_OUT : value);

  function* fieldsOf({ fields, causeValue }: Record<string, unknown>): ErrorLink["fields"] {
    yield ["cause", valueOf(causeValue)];
    for (const [key, value] of Object.entries(isPlainObject(fields) ? fields : {})) {
      // An instance variable of this name is not the error's cause.
      if (key !== "cause") yield [key, valueOf(value)];
    }
  }

  return (record) => {
    const { name, message, stack, token, isAggregate } = record;
    return { name, message, stack, token, isAggregate, fields: fieldsOf(record) };
  };
}

/** `record` has its cause inside it. */
export function reportOf(record: unknown, limits: MessageLimits): ErrorReport | undefined {
  const linkOf = linkReader(limits);

  function* links(): Iterable<ErrorLink> {
    for (let link = record; isPlainObject(link); link = link.cause) yield linkOf(link);
  }

  return readErrorReport(links());
}
