// Holds a wire to its contracts where no message on it is ever a value. It reads each one, and passes it on untouched.
import { isFailure } from "../errors/exceptions.js";
import type { Interceptor, InterceptorSpec } from "../wire/calls/interceptor.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { createConverter, type Conversion } from "./converter.js";

export interface Inspection {
  /** From the form that passes, as the caller's, to values. */
  readonly reading: Conversion;
  readonly checks: readonly InterceptorSpec[];
}

export async function createInspector(
  { reading }: Inspection,
  check: Interceptor,
  limits: MessageLimits,
): Promise<Interceptor> {
  const readArguments = await createConverter(reading, limits);
  const { caller, callee, request, response } = reading;
  const readResult = await createConverter(
    { ...reading, caller: callee, callee: caller, request: response, response: request },
    limits,
  );
  return (call) => {
    const asValues = { ...call };
    readArguments(asValues);
    const checked = check(asValues);
    const read = readResult({ ...call, args: [] });
    return {
      // What a void operation returns is dropped, as on any typed wire.
      onValue: (result) => (checked?.onValue?.(read?.onValue?.(result)) === undefined ? undefined : result),
      onError(error) {
        if (!(error instanceof Error) || isFailure(error)) return error;
        checked?.onError?.(error);
        // A fault is converted in place, so an object that inherits from it is read.
        read?.onError?.(Object.create(error));
        return error;
      },
    };
  };
}
