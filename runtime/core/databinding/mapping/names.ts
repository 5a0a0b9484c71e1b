import type { QName } from "../../xml/element.js";

export const XML = "http://www.w3.org/XML/1998/namespace";
export const XMLNS = "http://www.w3.org/2000/xmlns/";
export const XS = "http://www.w3.org/2001/XMLSchema";
export const XSI = "http://www.w3.org/2001/XMLSchema-instance";
export const PIENZA = "urn:pienza:sca:1";

export const NIL = `{${XSI}}nil`;
export const XSI_TYPE = `{${XSI}}type`;
/** Marks what repetition cannot show: "empty", "one" or "nil". */
export const LIST = `{${PIENZA}}list`;
/** Where there is no contract: "record", "list", "set" or "map". */
export const KIND = `{${PIENZA}}type`;
/** The index of a union's option. */
export const OPTION = `{${PIENZA}}option`;

/** The built-in type that names each kind of scalar, where there is no contract. */
export const XS_NAMES = {
  string: "string",
  boolean: "boolean",
  int: "int",
  long: "long",
  bigint: "integer",
  number: "double",
  double: "double",
  decimal: "decimal",
  date: "dateTime",
  bytes: "base64Binary",
} as const;

const START =
  "A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F" +
  "\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";
const REST = `\\u0300-\\u036F${START}\\-.0-9\\xB7\\u203F\\u2040`;
const NAME = new RegExp(`^[${START}][${REST}]*$`, "u");
const PLAIN_NAME = /^[A-Za-z_][\w.-]*$/;
const UNFIT = new RegExp(`^[^${START}]|[^${REST}]|_(?=x)`, "gu");

/** Whether it is an XML name with no colon. */
export const isName = (text: string): boolean => PLAIN_NAME.test(text) || NAME.test(text);

const escapeUnit = (unit: string) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`;

/** Any key as an element's name: "a b" is `a_x0020_b`. */
export function escapeName(key: string): string {
  if (PLAIN_NAME.test(key) && !key.includes("_x")) return key;
  return key === "" ? "_x_" : key.replace(UNFIT, (unfit) => unfit.split("").map(escapeUnit).join(""));
}

export function unescapeName(name: string): string {
  if (!name.includes("_x")) return name;
  if (name === "_x_") return "";
  return name.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

export const attributeKey = ({ namespace, name }: QName): string =>
  namespace === "" ? name : `{${namespace}}${name}`;

export function splitKey(key: string): QName {
  const end = key.startsWith("{") ? key.lastIndexOf("}") : -1;
  return { namespace: end < 0 ? "" : key.slice(1, end), name: key.slice(end + 1) };
}

/** Attributes that are about the data, not part of it. */
export const isAnnotation = (key: string): boolean =>
  key.startsWith("{") && (key.startsWith(`{${XSI}}`) || key.startsWith(`{${PIENZA}}`));

export const isAttributeKey = (key: string): boolean => {
  const { namespace, name } = splitKey(key);
  return isName(name) && key !== "xmlns" && namespace !== XMLNS && !key.startsWith("{}");
};
