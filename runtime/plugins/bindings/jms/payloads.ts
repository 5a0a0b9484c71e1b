import {
  failure,
  isFailure,
  messageTooLarge,
  noSuchOperation,
  setField,
  type ElementNode,
  type Limits,
} from "../../../spi.js";
import { markedEncoding } from "../../shared/marked-encoding.js";
import { encodeModifiedUtf8 } from "../../shared/modified-utf8.js";
import type { PublicError } from "../../shared/public-error.js";
import { Codec, fits } from "../../shared/soap/codec.js";
import { isPublic } from "../../shared/soap/dispatch.js";
import {
  untypedOperation,
  type Message as Shape,
  type Port,
  type PortOperation,
} from "../../shared/soap/port.js";
import {
  childNamed,
  elementsOf,
  elementToXml,
  textOf,
  unescapeName,
  wholeDocument,
  xmlToElement,
} from "../../shared/soap/xml.js";
import { FAULT } from "./names.js";
import type { Settings, WireFormat } from "./settings.js";
import { OVERSIZE } from "./stomp/frame-guard.js";
import { BODILESS, EMPTY_TEXT, type Message } from "./stomp/session.js";
import { decodeText } from "./stomp/text.js";
import { bodyOf, rootOf } from "./wrappers.js";

const ERROR_NAME = "pienzaErrorName";
const ERROR_CODE = "pienzaErrorCode";
const PASSED_ON = [
  ...(["NO_SUCH_OPERATION", "BAD_VALUE", "LIMIT_EXCEEDED", "TIMEOUT", "MEMORY_LIMIT"] as const),
  ...(["CANCELLED", "CONVERSATION_ENDED", "CRASHED", "OVERLOADED", "UNREACHABLE"] as const),
];

const textMessage = (text: string, isText: boolean): Message => ({
  headers: {},
  body: isText ? encodeModifiedUtf8(text) : Buffer.from(text),
  isText,
});

/** A BytesMessage holds a document in the encoding that its mark or its declaration names. */
function documentOf({ body, isText }: Message): string {
  if (isText) return decodeText(body).replace(/^\ufeff/, "");
  const start = Buffer.from(body.subarray(0, 200)).toString("latin1");
  const encoding =
    markedEncoding(body) ?? /^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(start)?.[1] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(body);
  } catch {
    throw failure("BAD_VALUE", `The message cannot be read as ${encoding}.`);
  }
}

function checkKind({ headers }: Message): void {
  // A body that was too large is left out too, and has an error of its own.
  if (headers[BODILESS] === undefined || headers[OVERSIZE] !== undefined) return;
  throw failure(
    "BAD_VALUE",
    "The message came with no body: STOMP cannot carry a MapMessage, ObjectMessage or StreamMessage. " +
      `Send a TextMessage or a BytesMessage, and set the property ${EMPTY_TEXT} to true on a TextMessage that is empty.`,
  );
}

function namedError(name: string, message: string, fields: Record<string, unknown> = {}): Error {
  const error = Object.defineProperty(new Error(message), "name", { value: name, writable: true });
  for (const [key, value] of Object.entries(fields))
    setField(error as unknown as Record<string, unknown>, key, value);
  return error;
}

/** Turns the calls, results and errors of one interface into messages, and back. Its XML is that of binding.ws. */
export class Payloads {
  private readonly codec: Codec;

  constructor(
    private readonly port: Port,
    private readonly settings: Settings,
    private readonly limits: Limits,
  ) {
    this.codec = new Codec(port.types, limits);
  }

  operationNamed(name: string, side: "service" | "reference"): PortOperation {
    const { port } = this;
    if (port.operations === undefined && isPublic(name))
      return untypedOperation(port, { name, namespace: "" }, side);
    const operation = port.operations?.find((each) => each.name === name);
    if (operation) return operation;
    throw noSuchOperation(port.name, name.slice(0, 200), port.operations?.map((each) => each.name) ?? []);
  }

  writeRequest(operation: PortOperation, args: readonly unknown[]): Message {
    const format = this.settings.requestFormat;
    const { request } = operation;
    if (format.content === "raw") {
      if (args.length > 1)
        throw failure("BAD_VALUE", `${format.name} carries one argument, not ${args.length}.`);
      return this.writeRaw(args[0], format, "args[0]");
    }
    const isSingle = (request.type.rest ? args : request.type.fields).length === 1;
    const { body } = this.codec.writeRequest(operation, args);
    return this.writeXml(rootOf(request, body, isSingle && format.content === "unwrapped"), format.isText);
  }

  /** The operation is chosen before its arguments are read, since it says whether a reply is due. */
  openRequest(message: Message): { operation: PortOperation; readArguments: () => unknown[] } {
    const format = this.settings.requestFormat;
    let parsed: ElementNode | undefined;
    const root = () => (format.content === "raw" ? undefined : (parsed ??= this.readXml(message)));
    const operation = this.operationNamed(this.chosenName(message, root), "service");
    const { request } = operation;
    const readArguments = () => {
      const takesArguments = request.type.rest !== undefined || request.type.fields.length > 0;
      if (takesArguments) checkKind(message);
      if (format.content !== "raw")
        return this.codec.readRequest(operation, { headers: [], body: bodyOf(request, root()) });
      return takesArguments ? [this.readRaw(message, format)] : [];
    };
    return { operation, readArguments };
  }

  writeResponse(operation: PortOperation, response: Shape, result: unknown, request: Message): Message {
    const format = this.settings.responseFormat;
    if (format.content === "raw") return this.writeRaw(result, format, "The result");
    const { body } = this.codec.writeResponse(operation, response, result);
    const isBare = format.content === "unwrapped";
    const isEmpty = isBare && response.wrapper !== undefined && elementsOf(body[0]).length === 0;
    const root = isEmpty ? undefined : rootOf(response, body, isBare && response.type.fields.length === 1);
    return this.writeXml(root, this.repliesInText(request));
  }

  /** Throws the error that a fault stands for. */
  readResponse(operation: PortOperation, response: Shape, message: Message): unknown {
    const format = this.settings.responseFormat;
    if (message.headers[FAULT] === "true") throw this.readFault(operation, message);
    if (response.type.fields.length === 0 && !response.type.rest) return undefined;
    checkKind(message);
    if (format.content === "raw") return this.readRaw(message, format);
    const body = bodyOf(response, this.readXml(message));
    return this.codec.readResponse(operation, response, { headers: [], body });
  }

  /** A declared fault is its XML. Any other error is a TextMessage of its message. */
  writeFault(operation: PortOperation | undefined, error: PublicError, request: Message): Message {
    const { name, message, code, fields } = error;
    const headers = { [FAULT]: "true", [ERROR_NAME]: name, [ERROR_CODE]: code };
    const declared = operation?.faults.find((each) => each.name === name || each.element.name === name);
    try {
      const detail = declared && this.codec.writeDetail(declared, { ...fields, message });
      if (detail) return { ...this.writeXml(detail, this.repliesInText(request)), headers };
    } catch (refusal) {
      // A detail that breaks its type must not hide the error's message.
      if (!isFailure(refusal)) throw refusal;
    }
    return { ...textMessage(message, true), headers };
  }

  private readFault({ faults }: PortOperation, message: Message): Error {
    this.checkSize(message);
    const text = documentOf(message);
    const code = PASSED_ON.find((each) => each === message.headers[ERROR_CODE]);
    if (code) return failure(code, `The JMS service answered: ${text}`);
    try {
      const root = faults.length > 0 ? this.readXml(message) : undefined;
      const fault = root && faults.find(({ element }) => fits(root, element));
      if (fault) {
        const reason = textOf(childNamed(root, "message")) ?? fault.name;
        return namedError(fault.name, reason, this.codec.readDetail(fault, root));
      }
    } catch (refusal) {
      if (!isFailure(refusal)) throw refusal;
    }
    const silence = "The service failed with no text, or with a Java exception that STOMP cannot carry.";
    return namedError(message.headers[ERROR_NAME] ?? "JMSFault", text || silence);
  }

  private chosenName({ headers }: Message, root: () => ElementNode | undefined): string {
    const { operations } = this.port;
    const [sole] = operations?.length === 1 ? operations : [];
    if (sole) return sole.name;
    const ownName = (native: string) =>
      [...this.settings.operations].find(([, { nativeName }]) => nativeName === native)?.[0] ?? native;
    const given = headers[this.settings.operationProperty];
    if (given !== undefined) return ownName(given);
    const element = root();
    if (element === undefined) return "onMessage";
    const name = ownName(unescapeName(element.name));
    if (operations === undefined) return name;
    const match = operations.find(
      (each) => each.name === name || each.request.wrapper?.name === element.name,
    );
    return (match ?? operations.find((each) => each.name === "onMessage"))?.name ?? name;
  }

  private repliesInText(request: Message): boolean {
    const { content, isText } = this.settings.responseFormat;
    return content === "unwrapped" ? request.isText : isText;
  }

  private writeXml(root: ElementNode | undefined, isText: boolean): Message {
    const text = root && elementToXml(wholeDocument("The message"), { limits: this.limits })(root);
    return this.checkSize(textMessage(text ?? "", isText));
  }

  private readXml(message: Message): ElementNode | undefined {
    const text = documentOf(this.checkSize(message));
    if (text.trim() === "") return undefined;
    return xmlToElement(wholeDocument("The message"), { limits: this.limits })(text);
  }

  private writeRaw(value: unknown, { name, isText }: WireFormat, path: string): Message {
    if (value === undefined || value === null) return textMessage("", isText);
    if (isText && typeof value === "string") return this.checkSize(textMessage(value, true));
    if (!isText && value instanceof Uint8Array) return this.checkSize({ headers: {}, body: value, isText });
    throw failure("BAD_VALUE", `${path} must be ${isText ? "a string" : "bytes"} for ${name}.`, { path });
  }

  private readRaw(message: Message, { name, isText }: WireFormat): unknown {
    this.checkSize(message);
    if (message.isText !== isText)
      throw failure("BAD_VALUE", `${name} takes a ${isText ? "TextMessage" : "BytesMessage"}.`);
    return isText ? decodeText(message.body) : message.body;
  }

  private checkSize(message: Message): Message {
    if (message.headers[OVERSIZE] === undefined && message.body.length <= this.limits.messageSize)
      return message;
    throw messageTooLarge(this.limits);
  }
}
