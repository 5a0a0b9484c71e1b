// Between the one root of a JMS message and the elements of a SOAP Body.
import { failure, type ElementNode } from "../../../spi.js";
import { elementOf, type Message } from "../../shared/soap/port.js";
import { elementsOf, textOf } from "../../shared/soap/xml.js";

/** Undefined if there is nothing to send. `mayUnwrap` says that the message stands for a single value. */
export function rootOf(
  { wrapper }: Message,
  body: readonly ElementNode[],
  mayUnwrap: boolean,
): ElementNode | undefined {
  if (body.length > 1) throw failure("BAD_VALUE", "A JMS message holds one element, and this needs several.");
  const [root] = body;
  const [only, ...others] = elementsOf(root);
  if (!wrapper || !mayUnwrap || !root || !only || others.length > 0) return root;
  return { ...only, prefixes: { ...root.prefixes, ...only.prefixes } };
}

function isWrapper(root: ElementNode, { wrapper, type }: Message): boolean {
  if (root.name !== wrapper?.name) return false;
  const [field, ...others] = type.fields;
  if (type.rest === undefined && (field === undefined || others.length > 0)) return true;
  if (textOf(root)?.trim()) return false;
  return field === undefined || elementsOf(root).every(({ name }) => name === elementOf(field).name);
}

/** A single value may come with its wrapper or without, and then under any name. */
export function bodyOf(message: Message, root: ElementNode | undefined): ElementNode[] {
  const { wrapper, type } = message;
  if (wrapper === undefined) return root ? [root] : [];
  if (root === undefined) return [{ ...wrapper, attributes: {}, children: [] }];
  if (isWrapper(root, message)) return [{ ...root, namespace: wrapper.namespace }];
  const [field, ...others] = type.fields;
  if (others.length > 0 || (field === undefined && type.rest === undefined)) return [root];
  const { name, namespace } = field ? elementOf(field) : { name: "arg0", namespace: "" };
  return [{ ...wrapper, attributes: {}, children: [{ ...root, name, namespace }] }];
}
