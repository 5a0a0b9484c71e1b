import {
  didYouMean,
  isFailure,
  type BoundEndpoint,
  type InvokeOptions,
  type Invoker,
  type Operation,
  type OperationOutline,
} from "../../../spi.js";
import type { Fields } from "../records.js";
import { INVALID_PARAMS, METHOD_NOT_FOUND, RpcError } from "./errors.js";
import { parameterType, type Json } from "./json.js";

/** Leaves out private names, those that every object has, and the runtime's own calls. */
const isCallable = (name: string) => /^[\p{L}$][^\s.]*$/u.test(name) && !(name in Object.prototype);

const invalidParams = (message: string) => new RpcError(INVALID_PARAMS, message);

export const methodNotFound = (name: string, known: readonly string[] = []) => {
  const shown = name.slice(0, 200);
  const remedy = known.length > 0 ? ` ${didYouMean(shown, known)}` : "";
  return new RpcError(METHOD_NOT_FOUND, `There is no method "${shown}".${remedy}`);
};

/** The operations of one service: those of its contract or, if it has none, whatever its component says. */
export class Operations {
  private readonly typed: ReadonlyMap<string, Operation>;
  private readonly isDeclared: boolean;
  private outlines: readonly OperationOutline[] | undefined;

  constructor(
    { interface: { contract } = { name: "" } }: BoundEndpoint,
    private readonly service: Invoker,
    private readonly json: Json,
  ) {
    this.typed = new Map(contract?.operations.map((operation) => [operation.name, operation]));
    this.isDeclared = contract !== undefined && !contract.isInferred;
  }

  async list(options: InvokeOptions | undefined): Promise<readonly OperationOutline[]> {
    if (this.outlines) return this.outlines;
    const all = this.isDeclared ? [...this.typed.values()] : await this.service.describe(options);
    const outlines = all.map((each) => this.typed.get(each.name) ?? each);
    return (this.outlines = outlines.filter(({ name }) => this.typed.has(name) || isCallable(name)));
  }

  /** Undefined if only the component can tell whether it has the operation. */
  find(name: string): Operation | undefined {
    const operation = this.typed.get(name);
    if (operation || (!this.isDeclared && isCallable(name))) return operation;
    throw methodNotFound(name, [...this.typed.keys()]);
  }

  async nameIgnoringCase(name: string, options: InvokeOptions | undefined): Promise<string> {
    const names = (await this.list(options)).map((each) => each.name);
    const lower = name.toLowerCase();
    return names.includes(name) ? name : (names.find((each) => each.toLowerCase() === lower) ?? name);
  }

  /** Puts named parameters in order. Those that are left out are undefined. */
  async inOrder(name: string, params: Fields, options: InvokeOptions | undefined): Promise<unknown[]> {
    const keys = Object.keys(params);
    const known = this.typed.has(name) ? [] : await this.list(options);
    const outline: OperationOutline | undefined =
      this.typed.get(name) ?? known.find((each) => each.name === name);
    if (outline === undefined)
      throw methodNotFound(
        name,
        known.map((each) => each.name),
      );
    const { parameters = [], rest } = outline;
    const names = parameters.map((each) => each.name);
    const stray = keys.find((key) => !names.includes(key) && key !== rest?.name)?.slice(0, 200);
    if (stray !== undefined) {
      const remedy = names.length > 0 ? didYouMean(stray, names) : "Pass its parameters by position.";
      throw invalidParams(`${name} has no parameter "${stray}". ${remedy}`);
    }
    const given = (key: string | undefined) =>
      key !== undefined && keys.includes(key) ? params[key] : undefined;
    const further = given(rest?.name) ?? [];
    if (!Array.isArray(further))
      throw invalidParams(`The parameter "${rest?.name}" of ${name} must be a list.`);
    const ordered = [...names.map(given), ...(further as unknown[])];
    ordered.length = ordered.findLastIndex((each) => each !== undefined) + 1;
    // A hole reaches Python and Ruby as None or nil, where the caller expects the default.
    const missing = parameters.find(
      (each, index) =>
        ordered[index] === undefined && (!each.isOptional || (outline.hasNoHoles && index < ordered.length)),
    );
    if (missing) throw invalidParams(`${name} needs the parameter "${missing.name}".`);
    return ordered;
  }

  readArguments(params: readonly unknown[], operation: Operation | undefined): unknown[] {
    if (operation) checkCount(operation, params.length);
    try {
      return params.map((data, index) => {
        const parameter = operation?.parameters[index];
        const type = parameterType(operation, index);
        const takesNull = type.kind === "nullable" || type.kind === "any";
        if (data === undefined || (data === null && parameter?.isOptional && !takesNull)) return undefined;
        return this.json.read(data, type, parameter?.name ?? `params[${index}]`);
      });
    } catch (error) {
      throw isFailure(error) ? invalidParams(error.message) : error;
    }
  }
}

function checkCount({ name, parameters, rest }: Operation, count: number): void {
  const missing = parameters.find(({ isOptional }, index) => index >= count && !isOptional);
  if (missing) throw invalidParams(`${name} needs the parameter "${missing.name}".`);
  if (count > parameters.length && !rest)
    throw invalidParams(`${name} was given ${count} parameters, and takes ${parameters.length}.`);
}
