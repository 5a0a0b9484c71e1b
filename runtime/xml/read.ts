import { XMLParser } from "fast-xml-parser";
import type { Location } from "../monitor/problem.js";
import type { XmlElement } from "./element.js";

type Node = Record<string | symbol, unknown>;

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: "",
  parseTagValue: false,
  trimValues: false,
  ignoreDeclaration: true,
  ignorePiTags: true,
  captureMetaData: true,
});
const META = XMLParser.getMetaDataSymbol() as symbol;

export function readXml(text: string, file: string): XmlElement {
  const locate = (index: number): Location => {
    const lines = text.slice(0, index).split("\n");
    return { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  };
  const build = (node: Node, outer: ReadonlyMap<string, string>): XmlElement => {
    const tag = Object.keys(node).find((key) => key !== ":@") ?? "";
    const attributes = new Map(Object.entries((node[":@"] ?? {}) as Record<string, string>));
    const scope = new Map(outer);
    for (const [key, value] of attributes) if (/^xmlns(:|$)/.test(key)) scope.set(key.slice(6), value);
    const content = node[tag] as Node[];
    const { startIndex } = node[META] as { startIndex: number };
    const colon = tag.indexOf(":");
    return {
      namespace: scope.get(tag.slice(0, Math.max(colon, 0))) ?? "",
      name: tag.slice(colon + 1),
      attributes,
      children: content.filter((child) => !("#text" in child)).map((child) => build(child, scope)),
      text: content.map((child) => (child["#text"] as string | undefined) ?? "").join(""),
      location: locate(startIndex),
      textLocation: locate(text.indexOf(">", startIndex) + 1),
    };
  };
  const root = (parser.parse(text) as Node[]).find((node) => !("#text" in node));
  if (root === undefined) throw new Error("The file has no root element.");
  return build(root, new Map());
}
