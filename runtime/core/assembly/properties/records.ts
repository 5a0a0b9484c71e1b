import { append } from "../../util/collections.js";
import { expandName, type XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import type { Library } from "../library.js";
import type { PropertyModel } from "../model.js";
import { InvalidValue, parseBoolean, parseSimple, TEXT, type SimpleType } from "../xsd.js";
import { declaredShape, Schemas, simpleShape, type Shape } from "./schemas.js";

const XSI = "{http://www.w3.org/2001/XMLSchema-instance}";

/** Reads the elements of a complex property as plain records. */
export class RecordReader {
  private readonly schemas: Schemas;

  constructor(private readonly context: Context) {
    this.schemas = new Schemas(context);
  }

  simpleTypeOf(property: PropertyModel): SimpleType {
    return this.shapeOf(property)?.simple ?? TEXT;
  }

  /** Throws InvalidValue. */
  read(elements: readonly XmlElement[], property: PropertyModel, home: Library): unknown[] {
    const { type, isMany } = property;
    const library = type === undefined || type.kind === "simple" ? home : type.origin.library;
    const shape = this.shapeOf(property);
    const [first] = elements;
    // The fields of one value may be written with no root around them.
    const areFields =
      elements.some(({ name }) => name !== first?.name) ||
      (first !== undefined && first.children.length === 0 && shape?.fields.has(first.name) === true);
    if (first && areFields && !isMany)
      return [
        this.valueOf({ ...first, attributes: new Map(), children: elements, text: "" }, shape, library),
      ];
    return elements.map((element) =>
      this.valueOf(
        element,
        (type && shape) ?? this.schemas.find("element", element, library) ?? shape,
        library,
      ),
    );
  }

  private shapeOf({ name, type, fields, location }: PropertyModel): Shape | undefined {
    const ofCode = declaredShape({ name, fields });
    if (type === undefined) return ofCode;
    if (type.kind === "simple") return simpleShape(type.name) ?? ofCode;
    const shape = this.schemas.find(type.kind, type, type.origin.library) ?? ofCode;
    if (shape === undefined) {
      const message = `No schema declares the ${type.kind} "${type.name}" (in "${type.namespace}"), so text arrives as written.`;
      this.context.monitor.warning(
        "UnknownPropertyType",
        location,
        message,
        "Add its .xsd file, if text should be converted.",
      );
    }
    return shape;
  }

  private valueOf(element: XmlElement, declared: Shape | undefined, library: Library): unknown {
    const { attributes, children, text, location } = element;
    const { allowance } = this.context;
    if (parseBoolean(attributes.get(`${XSI}nil`) ?? "")) return null;
    const written = attributes.get(`${XSI}type`);
    const named = written === undefined ? undefined : expandName(element, written);
    const shape = (named && this.schemas.find("type", named, library)) ?? declared;
    const parse = (given: string, type: Shape | undefined) => {
      allowance.spendOnText(given, location);
      return parseSimple(given, type?.simple ?? TEXT, type?.name ?? "string", location);
    };
    if (shape?.simple && children.length > 0)
      throw new InvalidValue(
        `holds elements where a ${shape.name} belongs`,
        `Write ${shape.simple.expected}.`,
        location,
      );
    allowance.spend(1 + attributes.size + (shape?.fields.size ?? 0), location);
    const fields = new Map<string, unknown[]>();
    for (const [key, value] of attributes) {
      const name = key.slice(key.lastIndexOf("}") + 1);
      if (!key.startsWith(XSI)) append(fields, name, parse(value, shape?.fields.get(name)?.shape()));
    }
    const holdsText = shape ? shape.simple !== undefined : children.length === 0;
    if (holdsText && (shape ? shape.fields.size : fields.size) === 0) return parse(text, shape);
    for (const child of children)
      append(fields, child.name, this.valueOf(child, shape?.fields.get(child.name)?.shape(), library));
    if (shape?.simple || text.trim() !== "") append(fields, "value", parse(text, shape));
    for (const [name, { isMany }] of shape?.fields ?? [])
      if (isMany && !fields.has(name)) fields.set(name, []);
    return Object.fromEntries(
      [...fields].map(([name, values]) => [
        name,
        values.length === 1 && !shape?.fields.get(name)?.isMany ? values[0] : values,
      ]),
    );
  }
}
