import {
  ANY,
  resolveType,
  type DataType,
  type NamedTypes,
  type RecordType,
  type ScalarType,
} from "../../contracts/contract.js";
import { heirsOf } from "../../contracts/heirs.js";
import { setField } from "../../wire/codec/values.js";
import type { ElementNode } from "../databinding.js";
import type { Allowance } from "./allowance.js";
import { layoutOf, repetitionOf, type Layout, type Repetition, type Slot } from "./layout.js";
import { describe, mapItems, notInDocuments, refuse, within } from "./mismatch.js";
import {
  attributeKey,
  isAnnotation,
  KIND,
  LIST,
  NIL,
  OPTION,
  unescapeName,
  XS_NAMES,
  XSI_TYPE,
} from "./names.js";
import { checkMember, parseMember, parseScalar } from "./scalars.js";
import { checkLength, OPEN_RECORD, unknownField, type Fields } from "./shapes.js";
import { SimpleTypes } from "./simple-types.js";
import { asElement, attributeOf } from "./tree.js";
import { Chooser, heldToFacets } from "./unions.js";

const SCALARS = new Map(
  Object.entries(XS_NAMES).map(([kind, name]) => [name as string, { kind } as ScalarType]),
);
const KINDS = new Map<string | undefined, DataType>([
  ["record", OPEN_RECORD],
  ["list", { kind: "array", item: ANY }],
  ["set", { kind: "set", item: ANY }],
  ["map", { kind: "map", key: ANY, value: ANY }],
]);

const UNTYPED_LIST: Repetition = { kind: "array", item: ANY, isNullable: false, hasNilItems: true };

const isBlank = (text: string) => !/[^ \t\r\n]/.test(text);
const isNil = ({ attributes }: ElementNode) => attributes[NIL] === "true" || attributes[NIL] === "1";
const typeNameOf = (node: ElementNode) => attributeOf(node, XSI_TYPE)?.trim().split(":").at(-1);
const strayText = (text: string) =>
  refuse(`has the text ${describe(text.trim())}, but must hold only elements.`);

function dataAttributes({ attributes }: ElementNode): string[] {
  return Object.keys(attributes).filter((key) => !isAnnotation(key));
}

function refuseAttributes({ attributes }: ElementNode): void {
  for (const key in attributes) {
    if (!isAnnotation(key))
      refuse(`has the attribute ${describe(key)}, which is not in the contract. Remove it.`);
  }
}

function textOf(node: ElementNode): string {
  refuseAttributes(node);
  let text = "";
  for (const child of node.children) {
    text += typeof child === "string" ? child : refuse("holds an element, but must hold only text.");
  }
  return text;
}

function elementsOf(node: ElementNode): ElementNode[] {
  refuseAttributes(node);
  const elements = [];
  for (const child of node.children) {
    if (typeof child !== "string") elements.push(asElement(child));
    else if (!isBlank(child)) strayText(child);
  }
  return elements;
}

/** A namespace that only one side gives is overlooked. Two that differ are not. */
function slotFor(
  { name, namespace }: ElementNode,
  layout: Layout,
  found: readonly unknown[],
): Slot | undefined {
  let best: Slot | undefined;
  for (const slot of layout.elements.get(name) ?? []) {
    if (slot.namespace === namespace) {
      if (slot.repetition || found[slot.index] === undefined) return slot;
      best = slot;
    } else if (slot.namespace === "" || namespace === "") best ??= slot;
  }
  return best;
}

/** Reads a tree as its type says, whatever the root is called. */
export class XmlReader {
  private readonly simple: SimpleTypes;
  private readonly chooser: Chooser<ElementNode, unknown>;

  constructor(
    private readonly types: NamedTypes,
    private readonly allowance: Allowance,
    private readonly isExact: boolean,
  ) {
    this.simple = new SimpleTypes(types, allowance, isExact);
    this.chooser = new Chooser(allowance, (node, option) =>
      heldToFacets(this.content(node, option), option, types),
    );
  }

  element(node: ElementNode, type: DataType): unknown {
    this.allowance.spend(1 + node.children.length);
    this.allowance.enter();
    const value = this.content(node, type);
    this.allowance.leave();
    return value;
  }

  private content(node: ElementNode, declared: DataType): unknown {
    const type = resolveType(declared, this.types);
    if (isNil(node)) {
      const takesNull = type.kind === "nullable" || type.kind === "null" || type.kind === "any";
      return takesNull ? null : refuse("is nil, which the contract does not allow there. Give it a value.");
    }
    switch (type.kind) {
      case "record":
        return this.record(node, type);
      case "any":
        return this.untyped(node);
      case "null":
        return refuse('must be null. Give it xsi:nil="true".');
      case "nullable":
        return this.content(node, type.type);
      case "enum":
        return XSI_TYPE in node.attributes
          ? checkMember(this.untyped(node), type)
          : parseMember(textOf(node), type);
      case "union":
        return this.chooser.choose(node, type, Number(attributeOf(node, OPTION)) >>> 0).result;
      case "array":
        if (type.isTextList) return this.simple.read(textOf(node), type);
        return this.items(elementsOf(node), type.item);
      case "set":
        return new Set(this.items(elementsOf(node), type.item));
      case "tuple":
        return mapItems(checkLength(elementsOf(node), type.items), (item, index) =>
          this.element(item, type.items[index] ?? ANY),
        );
      case "map":
        return new Map(mapItems(elementsOf(node), (entry) => this.entry(entry, type.key, type.value)));
      case "handle":
      case "stream":
        return notInDocuments(type);
      default:
        return parseScalar(textOf(node), type, this.isExact);
    }
  }

  private items(nodes: readonly ElementNode[], type: DataType): unknown[] {
    return mapItems(nodes, (node) => this.element(node, type));
  }

  private entry(entry: ElementNode, keyType: DataType, valueType: DataType): [unknown, unknown] {
    const [key, value, extra] = elementsOf(entry);
    if (key?.name !== "key" || value?.name !== "value" || extra)
      return refuse("must hold a key and then a value.");
    return [this.element(key, keyType), this.element(value, valueType)];
  }

  private record(node: ElementNode, declared: RecordType): Fields {
    const named = typeNameOf(node);
    const heir = named && heirsOf(declared, this.types).find(({ xmlType }) => xmlType?.name === named);
    const type = heir || declared;
    const layout = layoutOf(type, this.types);
    this.allowance.spend(layout.slots.length);
    const found = new Array<ElementNode[] | undefined>(layout.slots.length);
    let others: Map<string, ElementNode[]> | undefined;
    let text = "";
    for (const given of node.children) {
      if (typeof given === "string") {
        text += given;
        continue;
      }
      const child = asElement(given);
      const slot = slotFor(child, layout, found);
      const namesakes = slot ? found[slot.index] : others?.get(child.name);
      if (namesakes) namesakes.push(child);
      else if (slot) found[slot.index] = [child];
      else (others ??= new Map()).set(child.name, [child]);
    }
    const record: Fields = {};
    const isOpen = type.rest?.kind === "any";
    let key = "";
    try {
      for (const [name, nodes] of type.rest ? [] : (others ?? [])) {
        key = name;
        if (!layout.elements.has(name)) unknownField(type);
        refuse(`is in the namespace ${describe(nodes[0]?.namespace)}, which is not the contract's.`);
      }
      for (const slot of layout.slots) {
        key = slot.field;
        const value = this.field(node, slot, found[slot.index], text);
        if (value !== undefined) setField(record, key, value);
      }
      for (const name in node.attributes) {
        if (layout.attributes.has(name) || isAnnotation(name)) continue;
        setField(record, (key = `@${name}`), isOpen ? attributeOf(node, name) : unknownField(type));
      }
      for (const [name, nodes] of others ?? []) {
        key = unescapeName(name);
        if (layout.fields.has(key) || Object.hasOwn(record, key)) refuse("is given in two ways. Remove one.");
        setField(record, key, this.openField(nodes, type.rest ?? ANY));
      }
    } catch (error) {
      throw within(error, key);
    }
    const isOnlyText = type === OPEN_RECORD && others === undefined && !(KIND in node.attributes);
    if (layout.text || (isOnlyText ? text === "" : isBlank(text))) return record;
    record["#text"] = isOpen ? text : strayText(text);
    return record;
  }

  private field(parent: ElementNode, slot: Slot, nodes: ElementNode[] | undefined, text: string): unknown {
    if (slot.node === "text") return this.simple.read(text, slot.type);
    if (slot.node === "attribute") {
      const key = attributeKey(slot);
      const written = Object.hasOwn(parent.attributes, key) ? attributeOf(parent, key) : undefined;
      if (written !== undefined) return this.simple.read(written, slot.type);
      if (slot.isNullable && !slot.isOptional) return null;
    } else if (slot.repetition && (nodes || !slot.isOptional || slot.isFromSchema)) {
      return this.repeated(nodes ?? [], slot.repetition);
    } else if (nodes) return this.single(nodes, slot.type);
    return slot.isOptional ? undefined : refuse(`is missing. Add the ${slot.node} "${slot.name}".`);
  }

  private single(nodes: readonly ElementNode[], type: DataType): unknown {
    if (nodes.length > 1) refuse(`appears ${nodes.length} times, but is not a list.`);
    return this.element(nodes[0] as ElementNode, type);
  }

  private repeated(nodes: readonly ElementNode[], list: Repetition): unknown {
    const only = nodes.length === 1 ? nodes[0] : undefined;
    if (only && list.isNullable && isNil(only) && (!list.hasNilItems || only.attributes[LIST] === "nil"))
      return null;
    // The mark may have stayed while a component added items.
    const items = this.items(
      nodes.filter(({ attributes, children }) => attributes[LIST] !== "empty" || children.length > 0),
      list.item,
    );
    return list.kind === "set" ? new Set(items) : items;
  }

  private openField(nodes: readonly ElementNode[], type: DataType): unknown {
    const isList = type.kind === "any" && (nodes.length > 1 || nodes[0]?.attributes[LIST] !== undefined);
    const repetition = isList ? UNTYPED_LIST : repetitionOf(type, this.types);
    return repetition ? this.repeated(nodes, repetition) : this.single(nodes, type);
  }

  private untyped(node: ElementNode): unknown {
    const marked = KINDS.get(attributeOf(node, KIND)) ?? SCALARS.get(typeNameOf(node) ?? "");
    if (marked) return this.content(node, marked);
    const isText =
      node.children.every((child) => typeof child === "string") && dataAttributes(node).length === 0;
    return isText ? textOf(node) : this.record(node, OPEN_RECORD);
  }
}
