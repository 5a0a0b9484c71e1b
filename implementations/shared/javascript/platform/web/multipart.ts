// multipart/form-data, as HTML writes it and RFC 7578 reads it.
import { decode, encode, withoutMark } from "./bytes.js";

const withCrLf = (text: string) => text.replace(/\r\n?|\n/g, "\r\n");
const quoted = (text: string) => `"${text.replace(/[\r\n"]/g, encodeURIComponent)}"`;

export function encodeMultipart(form: FormData): { blob: Blob; type: string } {
  const boundary = `----formdata-pienza-${Math.random().toFixed(15).slice(2)}`;
  const parts = [...form].flatMap(([name, value]) => {
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(withCrLf(name))}`;
    if (typeof value === "string") return [`${head}\r\n\r\n${withCrLf(value)}\r\n`];
    const filename = value.name && `; filename=${quoted(value.name)}`;
    return [
      `${head}${filename}\r\nContent-Type: ${value.type || "application/octet-stream"}\r\n\r\n`,
      value,
      "\r\n",
    ];
  });
  return {
    blob: new Blob([...parts, `--${boundary}--\r\n`]),
    type: `multipart/form-data; boundary=${boundary}`,
  };
}

const malformed = () => new TypeError("Failed to parse body as FormData.");

function parametersOf(disposition: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, key = "", inQuotes, bare = ""] of disposition.matchAll(
    /;\s*([\w*-]+)=(?:"([^"]*)"|([^;\s]*))/g,
  ))
    parameters.set(key.toLowerCase(), (inQuotes ?? bare).replace(/%(?:0A|0D|22)/gi, decodeURIComponent));
  return parameters;
}

function addField(form: FormData, head: string, content: Uint8Array<ArrayBuffer>): void {
  const header = (name: string) => new RegExp(`\r\n${name}[ \t]*:([^\r]*)`, "i").exec(head)?.[1]?.trim();
  const disposition = header("content-disposition") ?? "";
  const parameters = parametersOf(disposition);
  const name = parameters.get("name");
  if (name === undefined || !/^form-data\s*;/i.test(disposition)) throw malformed();
  const encodedName = /^utf-8'[^']*'(.*)/i.exec(parameters.get("filename*") ?? "")?.[1];
  const filename = encodedName === undefined ? parameters.get("filename") : decodeURIComponent(encodedName);
  const isBase64 = header("content-transfer-encoding")?.toLowerCase() === "base64";
  const bytes = isBase64 ? encode(decode(content, "latin1"), "base64") : content;
  if (filename === undefined) form.append(name, withoutMark(decode(bytes)));
  else form.append(name, new File([bytes], filename, { type: header("content-type") ?? "text/plain" }));
}

export function decodeMultipart(bytes: Uint8Array<ArrayBuffer>, boundary: string | null): FormData {
  if (!boundary) throw malformed();
  // One character for each byte, so that a place in one is the same place in the other.
  const text = decode(bytes, "latin1");
  const delimiter = `\r\n--${boundary}`;
  const first = text.startsWith(delimiter.slice(2)) ? -2 : text.indexOf(delimiter);
  if (first === -1) throw malformed();
  const form = new FormData();
  for (let start = first + delimiter.length; !text.startsWith("--", start);) {
    const headEnd = text.indexOf("\r\n\r\n", start);
    const end = text.indexOf(delimiter, headEnd + 2);
    if (!text.startsWith("\r\n", start) || headEnd < 0 || end < 0) throw malformed();
    addField(form, decode(bytes.subarray(start, headEnd)), bytes.subarray(headEnd + 4, end));
    start = end + delimiter.length;
  }
  return form;
}
