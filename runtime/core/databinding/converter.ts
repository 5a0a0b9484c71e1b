// Converts a call's arguments, result and declared faults.
import { resolveType, type Contract } from "../contracts/contract.js";
import { faultOf } from "../contracts/fault-names.js";
import { failure, isFailure, messageOf } from "../errors/exceptions.js";
import type { Completion, Interceptor } from "../wire/calls/interceptor.js";
import { cannotCarry } from "../wire/calls/passage.js";
import { copyValue } from "../wire/codec/copy.js";
import type { MessageLimits } from "../wire/codec/values.js";
import type {
  MessagePart,
  Transform,
  TransformContext,
  Transformer,
  TransformerSpec,
} from "./databinding.js";
import { convertFault } from "./faults.js";
import type { Chain } from "./graph.js";
import { argumentPart, faultPart, operationOf, resultPart } from "./parts.js";

/** One end of a wire. */
export interface End {
  readonly databinding: string;
  readonly contract: Contract | undefined;
}

export interface Conversion {
  readonly caller: End;
  readonly callee: End;
  readonly request: Chain;
  readonly response: Chain;
  /** Whether the arguments, and the outcome, may be given as Double, Decimal and PreciseDate. */
  readonly isRequestExact: boolean;
  readonly isResponseExact: boolean;
  readonly schema?: TransformContext["schema"];
}

/** The caller chooses operations' names and numbers of arguments, so only so many are remembered. */
const MAX_REMEMBERED = 256;

interface Hop extends TransformerSpec {
  readonly transformer: Transformer<unknown>;
}

async function loadHop(spec: TransformerSpec): Promise<Hop> {
  const name = spec.export ?? "default";
  const transformer = ((await import(spec.module)) as Record<string, unknown>)[name];
  if (typeof transformer === "function") return { ...spec, transformer: transformer as Transformer<unknown> };
  throw new TypeError(
    `The module of the transformer from ${spec.from} to ${spec.to} exports no function "${name}".`,
  );
}

/** One direction of a wire. */
class Passage {
  constructor(
    private readonly hops: readonly Hop[],
    readonly source: End,
    readonly target: End,
    private readonly context: TransformContext,
  ) {}

  /** Two contracts may name their XML differently, so each end's own holds on its side of `value`. */
  compile(partIn: (contract: Contract | undefined) => MessagePart): Transform {
    const { hops, context } = this;
    const valueAt = hops.findIndex(({ to }) => to === "value");
    // With no value on the way, a TypeScript interface knows nothing of the XML that a WSDL describes.
    const isSourceXml =
      this.source.contract?.namespace !== undefined && this.target.contract?.namespace === undefined;
    const hasValue = valueAt >= 0 || this.source.databinding === "value";
    const middle = !hasValue && isSourceXml ? hops.length : valueAt;
    const steps = hops.map((hop, index) => {
      const part = partIn((index <= middle ? this.source : this.target).contract);
      const transform = guarded(hop, part, hop.transformer(part, context));
      if (hop.takesExactValues)
        return hop.from === "value" ? withStandIns(transform, part, context) : transform;
      const refuse = () => {
        throw cannotCarry(`The transformer from ${hop.from} to ${hop.to}`);
      };
      return (message: unknown) =>
        transform(copyValue(message, part.path, context.limits, false, undefined, refuse));
    });
    // No document at all is how a component says null, whatever its databinding. It is checked as a value.
    const { type, types, path } = partIn(this.source.contract);
    const takesNull = ["any", "null", "nullable"].includes(resolveType(type, types).kind);
    const isValue = this.source.databinding === "value";
    return (message) => {
      if (message === undefined || (message === null && !isValue)) {
        if (takesNull) return message;
        throw failure("BAD_VALUE", `${path} is missing, but the contract calls for it.`, { path });
      }
      for (const step of steps) message = step(message);
      return message;
    };
  }
}

/** A value that has not crossed a wire yet may hold objects that send their `toJSON`. Only a refusal pays for finding out. */
function withStandIns(transform: Transform, { path }: MessagePart, { limits }: TransformContext): Transform {
  return (message) => {
    try {
      return transform(message);
    } catch (error) {
      if (!isFailure(error) || error.code !== "BAD_VALUE") throw error;
      return transform(copyValue(message, path, limits, true, undefined, (passed) => passed));
    }
  };
}

/** An extension's own error would look like the component's. */
function guarded({ from, to }: Hop, { path }: MessagePart, transform: Transform): Transform {
  return (message) => {
    try {
      return transform(message);
    } catch (error) {
      if (isFailure(error)) throw error;
      throw failure("BAD_VALUE", `${path} cannot be turned from ${from} into ${to}: ${messageOf(error)}`, {
        path,
      });
    }
  };
}

class OperationConverter implements Completion {
  private readonly parameters: Transform[] = [];
  private result: Transform | undefined;

  constructor(
    private readonly name: string,
    private readonly request: Passage,
    private readonly response: Passage,
  ) {}

  args(args: readonly unknown[]): unknown[] {
    return args.map((arg, index) => (this.parameters[index] ?? this.parameter(index))(arg));
  }

  onValue(value: unknown): unknown {
    return (this.result ??= this.compileResult())(value);
  }

  onError(error: unknown): unknown {
    const { response, name } = this;
    if (!(error instanceof Error) || isFailure(error)) return error;
    const faultIn = (contract: Contract | undefined) => faultOf(operationOf(contract, name), error);
    const partIn = (preferred: Contract | undefined) => {
      const contract = [preferred, response.source.contract, response.target.contract].find(faultIn);
      const fault = faultIn(contract);
      return fault && faultPart(contract, fault);
    };
    const part = partIn(response.source.contract);
    if (part === undefined) return error;
    const transform = response.compile((contract) => partIn(contract) ?? part);
    return convertFault(error, part, response.source.databinding, response.target.databinding, transform);
  }

  private parameter(index: number): Transform {
    const { request, name } = this;
    const convert = request.compile((contract) => argumentPart(contract, name, index));
    const isOptional = operationOf(request.source.contract, name)?.parameters[index]?.isOptional;
    const transform: Transform = isOptional
      ? (arg) => (arg === undefined || arg === null ? arg : convert(arg))
      : convert;
    if (index < MAX_REMEMBERED) this.parameters[index] = transform;
    return transform;
  }

  private compileResult(): Transform {
    const { response, name } = this;
    const operation = operationOf(response.source.contract, name);
    if (operation && (!operation.result || operation.isOneWay)) return () => undefined;
    const convert = response.compile((contract) => resultPart(contract, name));
    // A one-way call ends with no result, and so may one whose result is optional.
    return (value) =>
      value === undefined || (value === null && operation?.result?.isOptional) ? value : convert(value);
  }
}

export async function createConverter(conversion: Conversion, limits: MessageLimits): Promise<Interceptor> {
  const { caller, callee, request, response, schema } = conversion;
  const passage = async (chain: Chain, source: End, target: End, wantsExactValues: boolean) =>
    new Passage(await Promise.all(chain.map(loadHop)), source, target, { limits, wantsExactValues, schema });
  const there = await passage(request, caller, callee, conversion.isRequestExact);
  const back = await passage(response, callee, caller, conversion.isResponseExact);
  const operations = new Map<string, OperationConverter>();
  return (call) => {
    let converter = operations.get(call.operation);
    if (converter === undefined) {
      converter = new OperationConverter(call.operation, there, back);
      if (operations.size < MAX_REMEMBERED && call.operation.length < MAX_REMEMBERED) {
        operations.set(call.operation, converter);
      }
    }
    call.args = converter.args(call.args);
    return converter;
  };
}
