import { setImmediate } from "node:timers/promises";
import {
  isFailure,
  messageOf,
  type ElementNode,
  type HttpExchange,
  type HttpRefusal,
  type Invoker,
  type MessageLimits,
  type StartContext,
} from "../../../spi.js";
import { Refusal, requireMethod } from "../../shared/http/refusal.js";
import { publicError } from "../../shared/public-error.js";
import { Codec, isPartOf } from "../../shared/soap/codec.js";
import { chooseOperation, isPublic } from "../../shared/soap/dispatch.js";
import {
  checkHeaders,
  openEnvelope,
  versionMismatch,
  versionOf,
  writeEnvelope,
  type Contents,
} from "../../shared/soap/envelope.js";
import { faultElement, SoapFault, statusOf } from "../../shared/soap/fault.js";
import { outlinedOperations, type Port, type PortOperation } from "../../shared/soap/port.js";
import { SOAP_1_1, VERSIONS, type SoapVersion } from "../../shared/soap/versions.js";
import { wholeDocument, xmlToElement } from "../../shared/soap/xml.js";
import { conversationIn, isUnderstoodAddressing, replyHeaders } from "./addressing.js";
import { generateWsdl } from "./wsdl/generate.js";
import { publish, type Publication } from "./wsdl/publication.js";

export interface ServiceSettings {
  readonly port: Port;
  /** Those that it accepts. The first is for a client that shows none. */
  readonly versions: readonly [SoapVersion, ...SoapVersion[]];
  /** Absent if there is no contract. */
  readonly documents: Publication | undefined;
}

const UNLIMITED: MessageLimits = { messageSize: Infinity, messageNesting: Infinity };
const ACTION = /;\s*action\s*=\s*("[^"]*"|[^\s;]*)/i;

function actionOf({ request: { headers } }: HttpExchange): string {
  const written = ACTION.exec(headers["content-type"] ?? "")?.[1] ?? String(headers.soapaction ?? "");
  return written.trim().replace(/^"(.*)"$/, "$1");
}

/** What the databinding layer refuses in a request is the sender's fault. */
function asSent<Result>(read: () => Result, status?: number): Result {
  try {
    return read();
  } catch (error) {
    throw isFailure(error) ? new SoapFault("Sender", error.message, { status }) : error;
  }
}

/** Answers the requests to one endpoint. */
export class SoapService {
  private readonly codec: Codec;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly invoker: Invoker,
    private readonly context: StartContext,
  ) {
    this.codec = new Codec(settings.port.types, context.limits);
  }

  readonly handle = async (exchange: HttpExchange): Promise<void> => {
    const isAboutIt = /^(wsdl|xsd)(=|$)/i.test(exchange.query);
    requireMethod(exchange, isAboutIt ? ["GET", "HEAD", "POST"] : ["POST"]);
    if (exchange.method !== "POST") return this.describe(exchange);
    if (!VERSIONS.some(({ mediaType }) => mediaType === exchange.mediaType)) {
      const types = this.settings.versions.map(({ mediaType }) => mediaType);
      throw new Refusal(415, `The content type must be ${types.join(" or ")}.`);
    }
    const text = await exchange.readText();
    const { versions } = this.settings;
    let version = this.versionFor(exchange);
    try {
      const root = asSent(() => xmlToElement(wholeDocument("The request"), this.context)(text), 400);
      const sent = root.name === "Envelope" ? versionOf(root) : undefined;
      if (sent === undefined || !versions.includes(sent)) {
        // SOAP 1.2 answers a message of 1.1 in 1.1, which its sender can read.
        version = sent === SOAP_1_1 ? sent : versions.includes(version) ? version : versions[0];
        throw versionMismatch(root, versions);
      }
      version = sent;
      await this.call(exchange, openEnvelope(root, version), version);
    } catch (error) {
      if (!(error instanceof SoapFault)) throw error;
      this.sendFault(exchange, error, version);
    }
  };

  readonly refuse = (exchange: HttpExchange, { status, message }: HttpRefusal): void => {
    const fault = new SoapFault(status < 500 ? "Sender" : "Receiver", message, { status });
    this.sendFault(exchange, fault, this.versionFor(exchange));
  };

  private versionFor({ mediaType }: HttpExchange): SoapVersion {
    return VERSIONS.find((each) => each.mediaType === mediaType) ?? this.settings.versions[0];
  }

  private async describe(exchange: HttpExchange): Promise<void> {
    const documents = this.settings.documents ?? (await this.outline(exchange));
    const text = publish(documents, exchange.query, exchange.url, this.context.limits);
    if (text === undefined) throw new Refusal(404, "The WSDL refers to no such document. Start from ?wsdl.");
    exchange.reply(200, { "content-type": "text/xml; charset=utf-8" }, text);
  }

  /** Asked each time, since the component may have been updated. */
  private async outline({ invokeOptions }: HttpExchange): Promise<Publication> {
    const { port, versions } = this.settings;
    const outlines = await this.invoker.describe(invokeOptions).catch((error: unknown) => {
      const { message, isOverload } = publicError(error, this.context.log);
      throw new Refusal(isOverload ? 503 : 500, message);
    });
    return generateWsdl(
      port,
      outlinedOperations(
        port,
        outlines.filter(({ name }) => isPublic(name)),
      ),
      versions[0],
    );
  }

  private async call(exchange: HttpExchange, contents: Contents, version: SoapVersion): Promise<void> {
    const { port } = this.settings;
    const isOwn = (header: ElementNode) =>
      port.operations?.some(({ request }) => isPartOf(request, header)) ?? false;
    checkHeaders(contents.headers, version, (header) => isUnderstoodAddressing(header) || isOwn(header));
    const operation = chooseOperation(port, contents.body, actionOf(exchange));
    const args = asSent(() => this.codec.readRequest(operation, contents));
    const conversation = conversationIn(contents.headers);
    const options = conversation ? { ...exchange.invokeOptions, conversation } : exchange.invokeOptions;
    const running = this.invoker.invoke(operation.name, args, options);
    const { response } = operation;
    if (response === undefined) return this.accept(exchange, operation, running);
    try {
      const { body } = this.codec.writeResponse(operation, response, await running);
      this.send(exchange, 200, { headers: replyHeaders(contents.headers), body }, version);
    } catch (error) {
      throw this.faultFor(error, operation);
    }
  }

  /** The request stays in progress until the component is done, so that it is drained and counts towards overload. */
  private async accept(
    exchange: HttpExchange,
    { name }: PortOperation,
    running: Promise<unknown>,
  ): Promise<void> {
    // A component that takes no more calls says so at once.
    const early = await Promise.race([
      running.then(
        () => undefined,
        (error: unknown) => error,
      ),
      setImmediate(),
    ]);
    if (isFailure(early) && (early.code === "OVERLOADED" || early.code === "CLOSED"))
      throw new SoapFault("Receiver", early.message, { status: 503 });
    exchange.reply(202);
    await running.catch((error: unknown) =>
      this.context.log(`The one-way ${name} failed: ${messageOf(error)}`),
    );
  }

  private faultFor(error: unknown, operation: PortOperation): SoapFault {
    const { log } = this.context;
    const { name, message, code, fields, isOverload } = publicError(error, log);
    if (code !== undefined) {
      const isSenders =
        code === "NO_SUCH_OPERATION" ||
        code === "CONVERSATION_ENDED" ||
        (code === "BAD_VALUE" && isFailure(error) && error.path?.startsWith("args["));
      return new SoapFault(isSenders ? "Sender" : "Receiver", message, {
        status: isOverload ? 503 : undefined,
      });
    }
    const declared =
      operation.faults.find((fault) => fault.name === name) ??
      operation.faults.find((fault) => fault.element.name === name);
    let detail: ElementNode | undefined;
    try {
      detail = declared && this.codec.writeDetail(declared, { ...fields, message });
    } catch (refusal) {
      log(`The detail of a fault of ${operation.name} was left out: ${messageOf(refusal)}`);
    }
    return new SoapFault("Receiver", message || name, { detail });
  }

  private sendFault(exchange: HttpExchange, fault: SoapFault, version: SoapVersion): void {
    const contents = { headers: fault.parts.headers ?? [], body: [faultElement(fault, version)] };
    // The reason is bounded and the detail has been held to the limits, and a low limit must not silence a fault.
    this.send(exchange, statusOf(fault, version), contents, version, UNLIMITED);
  }

  private send(
    exchange: HttpExchange,
    status: number,
    contents: Contents,
    version: SoapVersion,
    limits: MessageLimits = this.context.limits,
  ): void {
    const text = writeEnvelope(contents, version, limits);
    exchange.reply(status, { "content-type": `${version.mediaType}; charset=utf-8` }, text);
  }
}
