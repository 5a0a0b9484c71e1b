import {
  failure,
  resolveType,
  setField,
  type DataType,
  type ElementNode,
  type Field,
  type MessageLimits,
  type NamedTypes,
  type QName,
} from "../../../spi.js";
import type { Fields } from "../records.js";
import type { Contents } from "./envelope.js";
import { placed, placedTypes } from "./placed-types.js";
import { elementOf, type Message, type PortFault, type PortOperation } from "./port.js";
import { VERSIONS } from "./versions.js";
import { declaring, elementsOf, elementToValue, isSame, keyOf, quoted, valueToElement } from "./xml.js";

const BODY: QName = { namespace: "", name: "Body" };
const OF_EVERY_ERROR = new Set(["name", "message", "stack", "cause", "component"]);
const POSITION = /^arg(0|[1-9]\d{0,2})$/;

const prefixed = (node: ElementNode) =>
  node.namespace === "" ? node : declaring({ m: node.namespace }, node);
const isAmong = (names: readonly QName[], node: QName) => names.some((name) => isSame(name, node));
const refusal = (path: string, complaint: string) => failure("BAD_VALUE", `${path} ${complaint}`, { path });

/** A namespace that only one side gives is overlooked, as it is for fields. */
export const fits = (node: QName, name: QName): boolean =>
  node.name === name.name && (node.namespace === name.namespace || !node.namespace || !name.namespace);

/** Whether a header is one of the message's own parts. */
export const isPartOf = ({ wrapper, type, headers }: Message, header: QName): boolean =>
  isAmong(wrapper ? headers : type.fields.map(elementOf), header);

/** With no contract, `argN` says its place and any other child takes the next. */
function untypedArguments(record: Fields): unknown[] {
  const args: unknown[] = [];
  for (const [key, value] of Object.entries(record)) {
    if (!key.startsWith("@") && key !== "#text") args[Number(POSITION.exec(key)?.[1] ?? args.length)] = value;
  }
  return Array.from(args);
}

/** Turns calls, results and declared errors into the contents of envelopes, and back. Throws BAD_VALUE. */
export class Codec {
  private readonly typesToWrite: NamedTypes;
  private readonly toWrite = new WeakMap<DataType, DataType>();
  private readonly toRead = new WeakMap<DataType, DataType>();

  constructor(
    private readonly types: NamedTypes,
    private readonly limits: MessageLimits,
  ) {
    this.typesToWrite = placedTypes(types);
  }

  writeRequest({ name, request, hasRest }: PortOperation, args: readonly unknown[]): Contents {
    const { fields, rest } = request.type;
    const last = fields.length - 1;
    const values = hasRest ? [...Array.from({ length: last }, (_, at) => args[at]), args.slice(last)] : args;
    const record: Fields = {};
    values.forEach((value, index) => {
      if (value === undefined) return;
      if (index > last && !rest)
        throw refusal(`args[${index}]`, `is one too many: ${name} takes ${last + 1}.`);
      setField(record, fields[index]?.name ?? `arg${index}`, value);
    });
    return this.write(request, record, name);
  }

  readRequest({ name, request, hasRest }: PortOperation, contents: Contents): unknown[] {
    const record = this.read(request, contents, name);
    if (request.type.rest) return untypedArguments(record);
    const values = request.type.fields.map((field) => valueOf(record, field));
    const args = hasRest ? values.slice(0, -1).concat(values.at(-1)) : values;
    // Left out, an argument takes its parameter's default.
    return args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
  }

  writeResponse({ name, isResultSpread }: PortOperation, response: Message, result: unknown): Contents {
    const key = response.type.fields[0]?.name;
    const record = key === undefined || result === undefined ? {} : { [key]: result };
    return this.write(response, isResultSpread ? result : record, `${name}Response`);
  }

  readResponse({ name, isResultSpread }: PortOperation, response: Message, contents: Contents): unknown {
    const record = this.read(response, contents, `${name}Response`);
    if (isResultSpread) return record;
    const [field] = response.type.fields;
    if (field) return valueOf(record, field);
    const values = untypedArguments(record);
    return values.length > 1 ? record : values[0];
  }

  /** `fields` are the error's, with its message. Only those that the fault declares are written. */
  writeDetail({ name, type, element }: PortFault, fields: Fields): ElementNode {
    const shape = resolveType(type, this.types);
    if (shape.kind !== "record")
      return prefixed(this.toElement(type, element, fields.detail ?? fields.message, name));
    const declared = shape.rest
      ? fields
      : Object.fromEntries(shape.fields.map((each) => [each.name, fields[each.name]]));
    return prefixed(this.toElement(type, element, declared, name));
  }

  /** The data fields of the error that a declared fault stands for. */
  readDetail({ name, type }: PortFault, detail: ElementNode): Fields {
    const value = this.toValue(type, detail, name);
    if (resolveType(type, this.types).kind !== "record") return { detail: value };
    return Object.fromEntries(Object.entries(value as Fields).filter(([key]) => !OF_EVERY_ERROR.has(key)));
  }

  toValue(type: DataType, node: ElementNode, path: string): unknown {
    const part = { type, types: this.types, element: node, path };
    return elementToValue(part, { limits: this.limits, wantsExactValues: true })(node);
  }

  private toElement(given: DataType, element: QName, value: unknown, path: string): ElementNode {
    const type = remembered(this.toWrite, given, placed);
    return valueToElement({ type, types: this.typesToWrite, element, path }, { limits: this.limits })(value);
  }

  private write({ wrapper, type, headers }: Message, record: unknown, path: string): Contents {
    const root = this.toElement(type, wrapper ?? BODY, record, path);
    if (wrapper && headers.length === 0) return { headers: [], body: [prefixed(root)] };
    const children = elementsOf(root).filter((child) => !isAmong(headers, child));
    return {
      headers: elementsOf(root).filter((child) => isAmong(headers, child)),
      body: (wrapper ? [{ ...root, children }] : children).map(prefixed),
    };
  }

  private read(message: Message, { headers, body }: Contents, path: string): Fields {
    const { wrapper } = message;
    const [first] = body;
    if (wrapper && (first === undefined || body.length > 1 || !fits(first, wrapper))) {
      const found = body.length > 1 ? `${body.length} elements` : first ? quoted(keyOf(first)) : "nothing";
      throw refusal(path, `must be one element "${keyOf(wrapper)}", but the Body holds ${found}.`);
    }
    const blocks = body.map(withoutSoapAttributes);
    const root = wrapper && blocks[0] ? blocks[0] : { ...BODY, attributes: {}, children: blocks };
    const parts = headers.filter((header) => isPartOf(message, header)).map(withoutSoapAttributes);
    const node = { ...root, children: [...root.children, ...parts] };
    const type = remembered(this.toRead, message.type, () => this.withOptionalNulls(message));
    return this.toValue(type, node, path) as Fields;
  }

  /** Many toolkits leave out an argument or a result that is null. */
  private withOptionalNulls({ type }: Message): DataType {
    const takesNull = (field: Field) =>
      ["any", "null", "nullable"].includes(resolveType(field.type, this.types).kind);
    return {
      ...type,
      fields: type.fields.map((each) => (takesNull(each) ? { ...each, isOptional: true } : each)),
    };
  }
}

function valueOf(record: Fields, { name, isOptional }: Field): unknown {
  if (Object.hasOwn(record, name)) return record[name];
  return isOptional ? undefined : null;
}

/** SOAP's own attributes may stand on any child of the Body or the Header, and are no data. */
function withoutSoapAttributes(node: ElementNode): ElementNode {
  const kept = Object.entries(node.attributes).filter(
    ([key]) => !VERSIONS.some(({ envelope }) => key.startsWith(`{${envelope}}`)),
  );
  return { ...node, attributes: Object.fromEntries(kept) };
}

function remembered(
  cache: WeakMap<DataType, DataType>,
  type: DataType,
  make: (type: DataType) => DataType,
): DataType {
  const made = cache.get(type) ?? make(type);
  cache.set(type, made);
  return made;
}
