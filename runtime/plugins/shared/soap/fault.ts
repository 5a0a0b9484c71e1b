import type { ElementNode, QName } from "../../../spi.js";
import { SOAP_1_1, SOAP_1_2, type SoapVersion } from "./versions.js";
import { childNamed, declaring, elementsIn, elementsOf, textOf, type Child } from "./xml.js";

export type FaultCode = "Sender" | "Receiver" | "MustUnderstand" | "VersionMismatch";

interface FaultParts {
  readonly detail?: ElementNode | undefined;
  readonly headers?: readonly ElementNode[] | undefined;
  /** The HTTP status, where it is not SOAP's usual one. */
  readonly status?: number | undefined;
}

/** A fault of ours. A service sends it; a reference turns it into the caller's error. */
export class SoapFault extends Error {
  constructor(
    readonly code: FaultCode,
    message: string,
    readonly parts: FaultParts = {},
  ) {
    super(message);
  }
}

/** A peer's fault. */
export interface ReceivedFault {
  /** Without its prefix. */
  readonly code: string;
  readonly reason: string;
  readonly details: readonly ElementNode[];
}

const CODES_OF_1_1: Partial<Record<FaultCode, string>> = { Sender: "Client", Receiver: "Server" };
const XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang";
const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
const MAX_REASON_LENGTH = 2 ** 16;

const plain = elementsIn("");
const soap12 = elementsIn(SOAP_1_2.envelope);

export const statusOf = ({ code, parts }: SoapFault, version: SoapVersion): number =>
  parts.status ?? (version === SOAP_1_2 && code === "Sender" ? 400 : 500);

/** Relies on the envelope's prefix being `soap`. */
export function faultElement({ code, message, parts }: SoapFault, version: SoapVersion): ElementNode {
  const reason = message.slice(0, MAX_REASON_LENGTH).replace(NOT_XML, "\uFFFD");
  const children: Child[] =
    version === SOAP_1_1
      ? [plain("faultcode", {}, `soap:${CODES_OF_1_1[code] ?? code}`), plain("faultstring", {}, reason)]
      : [
          soap12("Code", {}, soap12("Value", {}, `soap:${code}`)),
          soap12("Reason", {}, soap12("Text", { [XML_LANG]: "en" }, reason)),
        ];
  if (parts.detail)
    children.push(
      version === SOAP_1_1 ? plain("detail", {}, parts.detail) : soap12("Detail", {}, parts.detail),
    );
  return elementsIn(version.envelope)("Fault", {}, ...children);
}

export function readFault(fault: ElementNode): ReceivedFault {
  const code = childNamed(fault, "faultcode") ?? childNamed(childNamed(fault, "Code"), "Value");
  const reason = childNamed(fault, "faultstring") ?? childNamed(childNamed(fault, "Reason"), "Text");
  return {
    code: textOf(code)?.trim().split(":").at(-1) ?? "",
    reason: textOf(reason) ?? "The service sent a fault with no reason.",
    details: elementsOf(childNamed(fault, "detail") ?? childNamed(fault, "Detail")),
  };
}

/** An element of SOAP 1.2 whose `qname` attribute names something. */
export const naming = (element: string, { namespace, name }: QName): ElementNode =>
  namespace === "" || namespace.startsWith("http://www.w3.org/XML/")
    ? soap12(element, { qname: name })
    : declaring({ q: namespace }, soap12(element, { qname: `q:${name}` }));
