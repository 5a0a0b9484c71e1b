// Type-driven XML and JSON, for databindings and bindings. `loadMapping` of spi.ts gives this module.
import type { MessageLimits } from "../../wire/codec/values.js";
import type { ElementNode, MessagePart, Transformer } from "../databinding.js";
import { Allowance } from "./allowance.js";
import { JsonReader } from "./json-reader.js";
import { formatJson, parseJson } from "./json-text.js";
import { JsonWriter } from "./json-writer.js";
import { reporting } from "./mismatch.js";
import { escapeName, isName } from "./names.js";
import { parseXml } from "./parse-xml.js";
import type { Sink } from "./sink.js";
import { TextSink } from "./text-sink.js";
import { TreeSink } from "./tree-sink.js";
import { asElement, writeTree } from "./tree.js";
import { XmlReader } from "./xml-reader.js";
import { XmlWriter } from "./xml-writer.js";

export { digitsOf } from "./json-text.js";
export { escapeName, unescapeName, XS_NAMES } from "./names.js";

function writerTo<Document>(
  Target: new (limits: MessageLimits) => Sink & { finish(): Document },
): Transformer<unknown, Document> {
  return ({ type, types, element, path }: MessagePart, { limits }) => {
    const name = isName(element.name) ? element.name : escapeName(element.name);
    return (value) =>
      reporting(path, () => {
        const sink = new Target(limits);
        new XmlWriter(sink, types, new Allowance(limits)).element(name, element.namespace, value, type);
        return sink.finish();
      });
  };
}

export const valueToElement: Transformer<unknown, ElementNode> = writerTo(TreeSink);

export const valueToXml: Transformer<unknown, string> = writerTo(TextSink);

export const elementToValue: Transformer<ElementNode> =
  ({ type, types, path }, { limits, wantsExactValues = false }) =>
  (tree) =>
    reporting(path, () =>
      new XmlReader(types, new Allowance(limits), wantsExactValues).element(asElement(tree), type),
    );

/** Heeds only the part's `path`. */
export const xmlToElement: Transformer<string, ElementNode> =
  ({ path }, { limits }) =>
  (text) =>
    reporting(path, () => parseXml(text, limits));

/** Heeds only the part's `path`. */
export const elementToXml: Transformer<ElementNode, string> =
  ({ path }, { limits }) =>
  (tree) =>
    reporting(path, () => {
      const sink = new TextSink(limits);
      writeTree(tree, sink, new Allowance(limits));
      return sink.finish();
    });

export const xmlToValue: Transformer<string> = (part, context) => {
  const parse = xmlToElement(part, context);
  const read = elementToValue(part, context);
  return (text) => read(parse(text));
};

export const valueToJson: Transformer<unknown, string> =
  ({ type, types, path }, { limits, allowsLoss = false }) =>
  (value) =>
    reporting(path, () =>
      formatJson(new JsonWriter(types, new Allowance(limits), allowsLoss).convert(value, type), limits),
    );

/** Parses JSON, for a binding to take apart. A long number is kept as a marked string, which `digitsOf` knows. */
export const jsonToData: Transformer<string> =
  ({ path }, { limits }) =>
  (text) =>
    reporting(path, () => parseJson(text, limits));

/** Takes all or a part of what `jsonToData` gave. */
export const dataToValue: Transformer<unknown> =
  ({ type, types, path }, { limits, wantsExactValues = false }) =>
  (data) =>
    reporting(path, () => new JsonReader(types, new Allowance(limits), wantsExactValues).convert(data, type));

export const jsonToValue: Transformer<string> = (part, context) => {
  const parse = jsonToData(part, context);
  const read = dataToValue(part, context);
  return (text) => read(parse(text));
};
