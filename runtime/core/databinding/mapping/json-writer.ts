import { ANY, type NamedTypes, type ScalarType } from "../../contracts/contract.js";
import type { Allowance } from "./allowance.js";
import { JsonReader } from "./json-reader.js";
import { LITERAL } from "./json-text.js";
import { JsonWalk, type Special } from "./json-walk.js";
import { describe, refuse } from "./mismatch.js";
import { checkMember, scalarText, unboxed } from "./scalars.js";
import { entriesOf, itemsOf, notData, scalarTypeOf } from "./shapes.js";
import type { UnionType } from "./unions.js";

/** From a value to what `formatJson` takes. */
export class JsonWriter extends JsonWalk {
  private reader: JsonReader | undefined;

  constructor(
    types: NamedTypes,
    allowance: Allowance,
    private readonly allowsLoss: boolean,
  ) {
    super(types, allowance);
  }

  protected scalar(given: unknown, type: ScalarType): unknown {
    const value = unboxed(given);
    const { kind } = type;
    if (typeof value === "number" && (kind === "number" || kind === "double")) {
      return Object.is(value, -0) ? `${LITERAL}-0.0` : Number.isFinite(value) ? value : String(value);
    }
    const text = scalarText(value, type);
    this.allowance.spend(text.length);
    if (kind === "boolean") return value;
    // Most readers of JSON would round a longer integer, so that stays in quotes.
    return (kind === "int" || kind === "long") && Number.isSafeInteger(Number(text)) ? Number(text) : text;
  }

  protected special(value: unknown, type: Special): unknown {
    if (type.kind === "enum") return checkMember(value, type);
    if (type.kind === "set") return this.items(itemsOf(value, "set"), type.item);
    return this.pairs(entriesOf(value), type.key, type.value);
  }

  protected override union(value: unknown, type: UnionType): unknown {
    const { index, result } = this.chooser.choose(value, type);
    if (index === 0 || this.allowsLoss) return result;
    this.reader ??= new JsonReader(this.types, this.allowance, false);
    if (this.reader.chooser.choose(result, type).index === index) return result;
    return refuse(
      "would be read back from JSON as another of its union's types. Add a field that tells them apart.",
    );
  }

  protected untyped(given: unknown): unknown {
    const value = unboxed(given);
    if (typeof value === "bigint") return LITERAL + String(this.scalar(value, { kind: "bigint" }));
    // Written plainly, it would be taken for an exact integer.
    if (Number.isInteger(value) && !Number.isSafeInteger(value))
      return LITERAL + (value as number).toExponential();
    const type = scalarTypeOf(value);
    if (!type && !(value instanceof Set) && !(value instanceof Map)) return notData(value);
    const isNative = Number.isFinite(value) || ["string", "boolean", "decimal"].includes(type?.kind ?? "");
    if (!isNative && !this.allowsLoss) {
      refuse(
        `is ${describe(value)}, which JSON has no type for. Declare it in a contract, or send a string.`,
      );
    }
    if (type) return this.scalar(value, type);
    return this.special(
      value,
      value instanceof Set ? { kind: "set", item: ANY } : { kind: "map", key: ANY, value: ANY },
    );
  }
}
