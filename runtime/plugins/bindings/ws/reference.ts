import type { OutgoingHttpHeaders } from "node:http";
import {
  isFailure,
  noSuchOperation,
  setField,
  type Connection,
  type Limits,
  type OutgoingCall,
} from "../../../spi.js";
import type { HttpClient, HttpReply } from "../../shared/http/client.js";
import { Codec, fits, isPartOf } from "../../shared/soap/codec.js";
import {
  checkHeaders,
  openEnvelope,
  versionOf,
  writeEnvelope,
  type Contents,
} from "../../shared/soap/envelope.js";
import { readFault, SoapFault, type ReceivedFault } from "../../shared/soap/fault.js";
import { untypedOperation, type Port, type PortOperation } from "../../shared/soap/port.js";
import { SOAP_1_1, VERSIONS, type SoapVersion } from "../../shared/soap/versions.js";
import { elementToXml, wholeDocument, xmlToElement } from "../../shared/soap/xml.js";
import { conversationHeader, WSA } from "./addressing.js";

function httpHeaders(version: SoapVersion, action: string): OutgoingHttpHeaders {
  const type = `${version.mediaType}; charset=utf-8`;
  const written = `"${action.replace(/[^ !#-[\]-~]+/gu, encodeURIComponent)}"`;
  if (version === SOAP_1_1) return { "content-type": type, soapaction: written };
  return { "content-type": action === "" ? type : `${type}; action=${written}` };
}

const isSuccess = ({ status }: HttpReply) => status >= 200 && status < 300;

/** Calls one remote endpoint. */
export class SoapReference implements Connection {
  private readonly codec: Codec;
  private readonly operations: ReadonlyMap<string, PortOperation> | undefined;

  constructor(
    private readonly port: Port,
    private readonly version: SoapVersion,
    private readonly client: HttpClient,
    private readonly limits: Limits,
  ) {
    this.codec = new Codec(port.types, limits);
    this.operations = port.operations && new Map(port.operations.map((each) => [each.name, each]));
  }

  async invoke(call: OutgoingCall): Promise<unknown> {
    const { client, codec, version } = this;
    const operation = this.operationNamed(call.operation);
    const { headers, body } = codec.writeRequest(operation, call.args);
    const conversation = call.headers?.conversation;
    const all = conversation === undefined ? headers : [...headers, conversationHeader(conversation)];
    const request = writeEnvelope({ headers: all, body }, version, this.limits);
    const reply = await client.post(httpHeaders(version, operation.action), request, call.signal);
    const { response } = operation;
    if (isSuccess(reply) && !response?.type.fields.length && reply.text.trim() === "") return undefined;
    const contents = this.open(reply, operation);
    const fault = contents.body.find(
      ({ name, namespace }) => name === "Fault" && VERSIONS.some(({ envelope }) => envelope === namespace),
    );
    if (fault) throw this.errorFor(readFault(fault), operation);
    if (!isSuccess(reply)) throw client.garbled(reply, "holds no fault.");
    // Some toolkits send an empty Body where there is no result.
    if (response === undefined || (contents.body.length === 0 && response.type.fields.length === 0))
      return undefined;
    return codec.readResponse(operation, response, contents);
  }

  close(): void {
    this.client.close();
  }

  private operationNamed(name: string): PortOperation {
    const { port, operations } = this;
    const operation = operations
      ? operations.get(name)
      : untypedOperation(port, { name, namespace: "" }, "reference");
    if (operation) return operation;
    throw noSuchOperation(port.name, name, [...(operations?.keys() ?? [])]);
  }

  private open(reply: HttpReply, { response }: PortOperation): Contents {
    const { client, limits } = this;
    if (reply.status === 503 || reply.status === 429) throw client.garbled(reply, "");
    try {
      const root = xmlToElement(wholeDocument("It"), { limits })(reply.text);
      const version = root.name === "Envelope" ? versionOf(root) : undefined;
      if (version === undefined) throw new SoapFault("VersionMismatch", "It holds no Envelope.");
      const contents = openEnvelope(root, version);
      checkHeaders(
        contents.headers,
        version,
        (header) => header.namespace === WSA || (!!response && isPartOf(response, header)),
      );
      return contents;
    } catch (error) {
      if (!(error instanceof SoapFault || (isFailure(error) && error.code === "BAD_VALUE"))) throw error;
      throw client.garbled(reply, `cannot be read as SOAP. ${error.message}`);
    }
  }

  /** A declared fault is the error of its name. Any other is a SoapFault, with its detail as XML text. */
  private errorFor({ code, reason, details }: ReceivedFault, { faults }: PortOperation): Error {
    const named = (name: string, fields: Record<string, unknown>) => {
      const error = Object.defineProperty(new Error(reason), "name", {
        value: name,
        writable: true,
        configurable: true,
      });
      for (const [key, value] of Object.entries(fields))
        setField(error as unknown as Record<string, unknown>, key, value);
      return error;
    };
    for (const fault of faults) {
      const detail = details.find((each) => fits(each, fault.element));
      try {
        if (detail) return named(fault.name, this.codec.readDetail(fault, detail));
      } catch (error) {
        // A detail that breaks its type must not hide the fault's reason.
        if (!isFailure(error)) throw error;
      }
    }
    const toText = elementToXml(wholeDocument("The fault's detail"), { limits: this.limits });
    return named("SoapFault", {
      faultCode: code,
      ...(details.length > 0 && { faultDetail: details.map(toText).join("") }),
    });
  }
}
