import {
  loadMapping,
  resolveType,
  type ElementNode,
  type MessagePart,
  type Transformer,
} from "../../../spi.js";
import { label, unlabel } from "./plain-form.js";

const mapping = await loadMapping();

const isUntyped = ({ type, types }: MessagePart) => resolveType(type, types).kind === "any";

export const valueToSdo: Transformer<unknown> = () => (value) => label("", value);

export const sdoToValue: Transformer<unknown> = () => (message) => unlabel(message)[1];

/** Where no contract gives a type, an object of an imported type is written as its schema says. */
function writing<Document>(writer: Transformer<unknown, Document>): Transformer<unknown, Document> {
  return (part, context) => {
    const write = writer(part, context);
    const { types = {}, elements = [] } = (isUntyped(part) && context.schema) || {};
    return (message) => {
      const [name, value] = unlabel(message);
      if (!Object.hasOwn(types, name)) return write(value);
      const type = { kind: "named", name } as const;
      const root = elements.find((element) => {
        const declared = element.type.kind === "nullable" ? element.type.type : element.type;
        return declared.kind === "named" && declared.name === name;
      });
      return writer({ ...part, type, types, element: root?.xml ?? part.element }, context)(value);
    };
  };
}

export const sdoToElement = writing(mapping.valueToElement);

export const sdoToXml = writing(mapping.valueToXml);

/** Where no contract gives a type, a global element of an imported schema does. */
export const elementToSdo: Transformer<ElementNode | undefined> = (part, context) => {
  const { types = {}, elements = [] } = (isUntyped(part) && context.schema) || {};
  return (tree) => {
    const root = elements.find(
      ({ xml }) => xml?.name === tree?.name && xml?.namespace === (tree?.namespace ?? ""),
    );
    const value = mapping.elementToValue(
      root ? { ...part, type: root.type, types } : part,
      context,
    )(tree as ElementNode);
    const type = root?.type.kind === "nullable" ? root.type.type : root?.type;
    return label(type?.kind === "named" && value !== null ? type.name : "", value);
  };
};

export const xmlToSdo: Transformer<string> = (part, context) => {
  const parse = mapping.xmlToElement(part, context);
  const read = elementToSdo(part, context);
  return (text) => read(parse(text));
};
