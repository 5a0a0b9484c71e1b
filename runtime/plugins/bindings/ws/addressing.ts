// The part of WS-Addressing that a request and its reply on one connection need.
import type { ElementNode } from "../../../spi.js";
import { SoapFault } from "../../shared/soap/fault.js";
import { childNamed, declaring, elementsIn, elementsOf, isSame, textOf } from "../../shared/soap/xml.js";

export const WSA = "http://www.w3.org/2005/08/addressing";
const TUSCANY = "http://tuscany.apache.org/xmlns/sca/1.0";
const ANONYMOUS = `${WSA}/anonymous`;
const MAX_ID_LENGTH = 1000;

const wsa = elementsIn(WSA);

const headerNamed = (headers: readonly ElementNode[], name: string) =>
  headers.find((header) => isSame(header, { namespace: WSA, name }));

/** Replies go back on the connection, never to an address that a peer names. */
export function isUnderstoodAddressing(header: ElementNode): boolean {
  if (header.namespace !== WSA) return false;
  if (header.name !== "ReplyTo" && header.name !== "FaultTo") return true;
  return [ANONYMOUS, `${WSA}/none`].includes(textOf(childNamed(header, "Address"))?.trim() ?? "");
}

export function conversationIn(headers: readonly ElementNode[]): string | undefined {
  const parameters = elementsOf(childNamed(headerNamed(headers, "From"), "ReferenceParameters"));
  const id = textOf(
    parameters.find((each) => isSame(each, { namespace: TUSCANY, name: "ConversationID" })),
  )?.trim();
  if (id === undefined || id.length <= MAX_ID_LENGTH) return id;
  throw new SoapFault("Sender", `A ConversationID may have ${MAX_ID_LENGTH} characters at most.`);
}

export function conversationHeader(id: string): ElementNode {
  const parameters = wsa("ReferenceParameters", {}, elementsIn(TUSCANY)("ConversationID", {}, id));
  return declaring({ wsa: WSA, t: TUSCANY }, wsa("From", {}, wsa("Address", {}, ANONYMOUS), parameters));
}

export function replyHeaders(request: readonly ElementNode[]): ElementNode[] {
  const id = textOf(headerNamed(request, "MessageID"));
  return id === undefined ? [] : [declaring({ wsa: WSA }, wsa("RelatesTo", {}, id))];
}
