// Where the dialect of Apache Tuscany's 1.x clients differs from JSON-RPC 2.0.
import type { OperationOutline } from "../../../spi.js";
import { Refusal } from "../http/refusal.js";
import type { Fields } from "../records.js";
import { METHOD_NOT_FOUND, type RpcError } from "./errors.js";
import { isFields, type Json } from "./json.js";

export const TUSCANY_TYPE = { "content-type": "text/plain;charset=utf-8" };

const REMOTE_EXCEPTION = 490;
const NO_METHOD = 591;

export const isTuscanyRequest = (data: unknown): data is Fields =>
  isFields(data) && !("jsonrpc" in data) && "method" in data && "id" in data;

export function tuscanyError({ code, message }: RpcError): string {
  const own = code === METHOD_NOT_FOUND ? NO_METHOD : REMOTE_EXCEPTION;
  return JSON.stringify({ code: own, msg: message, trace: "" });
}

/** Its clients wrap collections and dates in objects that name a Java class. */
export function withoutJavaClasses(data: unknown): unknown {
  if (Array.isArray(data)) return data.map(withoutJavaClasses);
  if (!isFields(data)) return data;
  const { javaClass, ...fields } = data;
  const isHinted = typeof javaClass === "string";
  if (isHinted && javaClass.startsWith("java.")) {
    const { list, map, set, time } = fields;
    if (typeof time === "number" && !Number.isNaN(new Date(time).getTime()))
      return new Date(time).toISOString();
    const content = list ?? map ?? (isFields(set) ? Object.values(set) : undefined);
    if (content !== undefined) return withoutJavaClasses(content);
  }
  const entries = Object.entries(isHinted ? fields : data);
  return Object.fromEntries(entries.map(([key, value]) => [key, withoutJavaClasses(value)]));
}

/** A call by GET has its parameters in base64. */
export function requestInQuery(query: string, json: Json): Fields {
  const fields = new URLSearchParams(query);
  const [method, id] = [fields.get("method"), fields.get("id")];
  if (method === null) throw new Refusal(400, "Send a JSON-RPC request by POST, or ask for ?smd.");
  // An unescaped plus sign has been read as a space.
  const params = Buffer.from(fields.get("params")?.replaceAll(" ", "+") ?? "", "base64").toString();
  return {
    method,
    id: /^\d{1,15}$/.test(id ?? "") ? Number(id) : id,
    params: json.parse(params || "[]", "params"),
  };
}

export function serviceDescription(
  name: string,
  url: string,
  operations: readonly OperationOutline[],
): string {
  return JSON.stringify({
    SMDVersion: ".1",
    objectName: name,
    serviceType: "JSON-RPC",
    serviceURL: url,
    methods: operations.map(({ name, parameters = [] }) => ({
      name,
      parameters: parameters.map((_, index) => ({ name: `param${index}`, type: "STRING" })),
    })),
  });
}
