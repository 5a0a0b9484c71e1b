import type { NamedTypes, ScalarType } from "../../contracts/contract.js";
import type { Allowance } from "./allowance.js";
import { digitsOf } from "./json-text.js";
import { JsonWalk, type Special } from "./json-walk.js";
import { expected } from "./mismatch.js";
import { checkMember, parseInteger, parseScalar } from "./scalars.js";
import { entriesOf, itemsOf } from "./shapes.js";

const NOT_FINITE = new Set<unknown>(["NaN", "Infinity", "-Infinity"]);

/** From what `parseJson` gives to a value. */
export class JsonReader extends JsonWalk {
  constructor(
    types: NamedTypes,
    allowance: Allowance,
    private readonly isExact: boolean,
  ) {
    super(types, allowance);
  }

  protected scalar(data: unknown, type: ScalarType): unknown {
    const { kind } = type;
    if (kind === "boolean") return typeof data === "boolean" ? data : expected("a boolean", data);
    if (typeof data === "number" && (kind === "number" || (kind === "double" && !this.isExact))) return data;
    const digits = digitsOf(data);
    if (kind === "string" || kind === "date" || kind === "bytes") {
      if (digits !== undefined) return expected("a string", Number(digits));
      return typeof data === "string" ? parseScalar(data, type, this.isExact) : expected("a string", data);
    }
    const mayBeQuoted = kind === "number" || kind === "double" ? NOT_FINITE.has(data) : kind !== "int";
    const text = digits ?? (typeof data === "string" && mayBeQuoted ? data : expected("a number", data));
    return parseScalar(text, type, this.isExact);
  }

  protected special(data: unknown, type: Special): unknown {
    if (type.kind === "enum") return checkMember(this.untyped(data), type);
    if (type.kind === "set") return new Set(this.items(itemsOf(data, "array"), type.item));
    return new Map(this.pairs(Array.isArray(data) ? data : entriesOf(data), type.key, type.value));
  }

  protected untyped(data: unknown): unknown {
    const digits = typeof data === "string" ? digitsOf(data) : undefined;
    if (digits === undefined) return data;
    return /[.eE]/.test(digits) ? Number(digits) : parseInteger(digits);
  }
}
