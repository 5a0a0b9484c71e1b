import { resolveType, type DataType, type NamedTypes } from "../../contracts/contract.js";
import type { Allowance } from "./allowance.js";
import { expected, mapItems, Mismatch, refuse } from "./mismatch.js";
import { checkMember, parseMember, parseScalar, scalarText } from "./scalars.js";
import { itemsOf, scalarTypeOf } from "./shapes.js";
import { Chooser, heldToFacets, type UnionType } from "./unions.js";

const notText = () => refuse("has a type that an attribute or text cannot hold. Make it an element.");

/** Values that are one piece of text, as an attribute's must be. */
export class SimpleTypes {
  private readonly writing: Chooser<unknown, string>;
  private readonly reading: Chooser<string, unknown>;

  constructor(
    private readonly types: NamedTypes,
    private readonly allowance: Allowance,
    private readonly isExact: boolean,
  ) {
    this.writing = new Chooser(allowance, (value, option) => this.write(value, option));
    this.reading = new Chooser(allowance, (text, option) =>
      heldToFacets(this.read(text, option), option, types),
    );
  }

  write(value: unknown, declared: DataType): string {
    const type = resolveType(declared, this.types);
    switch (type.kind) {
      case "any":
        return scalarText(value, scalarTypeOf(value) ?? expected("text", value));
      case "nullable":
        return this.write(value, type.type);
      case "enum":
        return String(checkMember(value, type));
      case "union":
        return this.writing.choose(value, type).result;
      case "array":
        return mapItems(itemsOf(value, "array"), (item) => {
          const text = this.write(item, type.item);
          return /^[^ \t\r\n]+$/.test(text) ? text : expected("one word, since spaces part this list", text);
        }).join(" ");
      case "null":
      case "record":
      case "tuple":
      case "set":
      case "map":
      case "handle":
      case "stream":
        return notText();
      default:
        return scalarText(value, type);
    }
  }

  read(text: string, declared: DataType): unknown {
    const type = resolveType(declared, this.types);
    switch (type.kind) {
      case "any":
        return text;
      case "nullable":
        return this.read(text, type.type);
      case "enum":
        return parseMember(text, type);
      case "union":
        return this.reading.choose(text, type).result;
      case "array":
        return mapItems(text.match(/[^ \t\r\n]+/g) ?? [], (word) => {
          this.allowance.spend(8);
          return this.read(word, type.item);
        });
      case "null":
      case "record":
      case "tuple":
      case "set":
      case "map":
      case "handle":
      case "stream":
        return notText();
      default:
        return parseScalar(text, type, this.isExact);
    }
  }

  /** Whether a scalar's text alone shows which of a union's options it is. */
  readsBack(value: unknown, union: UnionType, index: number): boolean {
    const text = scalarTypeOf(value) ? this.write(value, union.options[index] as DataType) : "";
    try {
      return text.trim() !== "" && this.reading.choose(text, union).index === index;
    } catch (error) {
      if (error instanceof Mismatch) return false;
      throw error;
    }
  }
}
