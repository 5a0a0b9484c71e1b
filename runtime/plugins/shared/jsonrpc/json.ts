import {
  isFailure,
  loadMapping,
  type Contract,
  type DataType,
  type Limits,
  type Mapping,
  type MessagePart,
  type Operation,
} from "../../../spi.js";
import { withPublicErrors } from "../public-error.js";
import type { Fields } from "../records.js";

export const ANY: DataType = { kind: "any" };
/** A batch, a request and its parameters. */
const ENVELOPE_LEVELS = 3;
const NO_ELEMENT = { namespace: "", name: "" };

export const isFields = (data: unknown): data is Fields =>
  typeof data === "object" && data !== null && !Array.isArray(data);

export const parameterType = (operation: Operation | undefined, index: number): DataType =>
  (operation?.parameters[index] ?? operation?.rest)?.type ?? ANY;

/** Converts between JSON and values by a contract's types. "Data" is parsed JSON whose numbers keep every digit. */
export class Json {
  private readonly context;
  private readonly envelopeLimits;

  private constructor(
    private readonly mapping: Mapping,
    private readonly contract: Contract | undefined,
    readonly limits: Limits,
  ) {
    this.context = { limits, allowsLoss: true };
    this.envelopeLimits = { ...limits, messageNesting: limits.messageNesting + ENVELOPE_LEVELS };
  }

  static async load(contract: Contract | undefined, limits: Limits): Promise<Json> {
    return new Json(await loadMapping(), contract, limits);
  }

  /** Throws BAD_VALUE or LIMIT_EXCEEDED, as the other conversions do. */
  parse(text: string, name: string): unknown {
    return this.mapping.jsonToData(this.part(ANY, name), { limits: this.envelopeLimits })(text);
  }

  /** The text of data that is a number. */
  digitsOf(data: unknown): string | undefined {
    return this.mapping.digitsOf(data);
  }

  isString(data: unknown): data is string {
    return typeof data === "string" && this.digitsOf(data) === undefined;
  }

  read(data: unknown, type: DataType, path: string): unknown {
    return this.mapping.dataToValue(this.part(type, path), this.context)(data);
  }

  write(value: unknown, type: DataType, path: string): string {
    const write = (given: unknown, as: DataType) =>
      this.mapping.valueToJson(this.part(as, path), this.context)(given);
    // JSON has no errors, and only a value that is refused pays for the search for them.
    let plain: unknown;
    try {
      return write(value, type);
    } catch (error) {
      if (!isFailure(error) || error.code !== "BAD_VALUE") throw error;
      plain = withPublicErrors(value);
    }
    try {
      return write(plain, type);
    } catch (error) {
      // A class's own annotations describe its values, and do not bind them.
      if (!this.contract?.isInferred || type === ANY || !isFailure(error)) throw error;
      return write(plain, ANY);
    }
  }

  writeArguments(args: readonly unknown[], operation: Operation | undefined): string[] {
    const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
    return given.map((arg, index) =>
      arg === undefined ? "null" : this.write(arg, parameterType(operation, index), `args[${index}]`),
    );
  }

  private part(type: DataType, path: string): MessagePart {
    return { type, types: this.contract?.types ?? {}, element: NO_ELEMENT, path };
  }
}
