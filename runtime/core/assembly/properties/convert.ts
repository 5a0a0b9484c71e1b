import type { Context } from "../context.js";
import type { Origin, PropertyModel } from "../model.js";
import { words } from "../read/vocabulary.js";
import type { ResolvedComponent } from "../resolved.js";
import { InvalidValue, parseSimple, SIMPLE_TYPES, TEXT, type SimpleType } from "../xsd.js";
import type { RecordReader } from "./records.js";

/** SCA 1.0 writes many strings as `"red" "dark blue"`, and many of anything else apart by white space. */
function splitMany(text: string, type: SimpleType): string[] {
  if (type !== TEXT && !text.includes('"')) return words(text);
  return text.split('"').filter((piece) => piece.trim() !== "");
}

/** Turns what a property's XML says into what its component gets. */
export class Converter {
  private records: RecordReader | undefined;

  constructor(private readonly context: Context) {}

  /** Undefined if it has no value, or after reporting what is wrong with it. */
  async convert(property: PropertyModel, { uri, code, origin }: ResolvedComponent): Promise<unknown> {
    const { name, location, isMany } = property;
    try {
      const values = await this.valuesOf(property, origin);
      if (values === undefined || isMany) return values;
      if (values.length === 1) return values[0];
      if (code === undefined) return undefined;
      throw new InvalidValue(`takes one value, and has ${values.length}`, 'Keep one, or add many="true".');
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      const message = `Property "${name}" of "${uri}" ${error.message}.`;
      this.context.monitor.error(
        "InvalidPropertyValue",
        error.location ?? location,
        message,
        error.remedy,
        error,
      );
      return undefined;
    }
  }

  private async valuesOf(property: PropertyModel, { library }: Origin): Promise<unknown[] | undefined> {
    const { value, isMany, type: declared, location } = property;
    if (value === undefined || value.kind === "unusable") return undefined;
    const name = declared?.name ?? "string";
    const isSimple = declared === undefined || declared.kind === "simple";
    const type = isSimple ? (SIMPLE_TYPES.get(name) ?? TEXT) : (await this.reader()).simpleTypeOf(property);
    const parse = (texts: readonly string[]) =>
      texts.map((text) => {
        this.context.allowance.spendOnText(text, location);
        return parseSimple(text, type, name);
      });
    const fromText = (text: string) => parse(isMany ? splitMany(text, type) : [text]);
    if (value.kind === "items") return parse(value.items);
    if (value.kind === "text") return fromText(value.text);
    const [first, second] = value.elements;
    // A file, or an XPath result, holds a simple value as the text of one element.
    const isWrapper = first && !second && first.children.length === 0 && first.attributes.size === 0;
    if (
      isWrapper &&
      isSimple &&
      property.fields === undefined &&
      (!isMany || type !== TEXT || first.text.includes('"'))
    )
      return fromText(first.text);
    return (await this.reader()).read(value.elements, property, library);
  }

  private async reader(): Promise<RecordReader> {
    return (this.records ??= new (await import("./records.js")).RecordReader(this.context));
  }
}
