import type { ElementNode, MessageLimits, QName } from "../../../spi.js";
import { naming, SoapFault } from "./fault.js";
import { SOAP_1_2, VERSIONS, type SoapVersion } from "./versions.js";
import {
  declaring,
  elementsIn,
  elementsOf,
  elementToXml,
  isSame,
  keyOf,
  quoted,
  wholeDocument,
  XML_DECLARATION,
} from "./xml.js";

/** What an envelope holds. */
export interface Contents {
  readonly headers: readonly ElementNode[];
  readonly body: readonly ElementNode[];
}

const MAX_HEADERS_NAMED = 8;

export const versionOf = ({ namespace }: ElementNode): SoapVersion | undefined =>
  VERSIONS.find(({ envelope }) => envelope === namespace);

export function versionMismatch(root: QName, accepted: readonly SoapVersion[]): SoapFault {
  const envelopes = accepted.map(({ envelope }) => ({ namespace: envelope, name: "Envelope" }));
  const supported = envelopes.map((name) => naming("SupportedEnvelope", name));
  const versions = accepted.map(({ name }) => name).join(" or ");
  return new SoapFault(
    "VersionMismatch",
    `The message starts with ${quoted(keyOf(root))}. Send an Envelope of SOAP ${versions}.`,
    {
      headers: [
        declaring({ up: SOAP_1_2.envelope }, elementsIn(SOAP_1_2.envelope)("Upgrade", {}, ...supported)),
      ],
    },
  );
}

export function openEnvelope(root: ElementNode, { envelope: namespace }: SoapVersion): Contents {
  const children = elementsOf(root);
  const header =
    children[0] && isSame(children[0], { namespace, name: "Header" }) ? children.shift() : undefined;
  const [body, extra] = children;
  if (body === undefined || extra || !isSame(body, { namespace, name: "Body" }))
    throw new SoapFault("Sender", "An Envelope must hold one Body, after its Header if it has one.");
  if (body.children.some((child) => typeof child === "string" && child.trim() !== ""))
    throw new SoapFault("Sender", "A Body must hold elements, not text.");
  return { headers: elementsOf(header), body: elementsOf(body) };
}

/** Throws if a header that is meant for us must be understood, and is not. */
export function checkHeaders(
  headers: readonly ElementNode[],
  version: SoapVersion,
  isUnderstood: (header: ElementNode) => boolean,
): void {
  const unknown = headers.filter((header) => {
    const attribute = (name: string) => header.attributes[`{${version.envelope}}${name}`]?.trim() ?? "";
    return (
      ["1", "true"].includes(attribute("mustUnderstand")) &&
      version.ownRoles.includes(attribute(version.roleAttribute)) &&
      !isUnderstood(header)
    );
  });
  if (unknown.length === 0) return;
  const named = unknown.slice(0, MAX_HEADERS_NAMED);
  throw new SoapFault(
    "MustUnderstand",
    `These headers must be understood, and are not: ${named.map((each) => quoted(keyOf(each))).join(", ")}.`,
    { headers: version === SOAP_1_2 ? named.map((each) => naming("NotUnderstood", each)) : [] },
  );
}

export function writeEnvelope(
  { headers, body }: Contents,
  version: SoapVersion,
  limits: MessageLimits,
): string {
  const soap = elementsIn(version.envelope);
  const holding = (name: string, children: readonly ElementNode[]) => ({
    ...soap(name),
    children: [...children],
  });
  const parts = [...(headers.length > 0 ? [holding("Header", headers)] : []), holding("Body", body)];
  const root = declaring({ soap: version.envelope }, holding("Envelope", parts));
  return XML_DECLARATION + elementToXml(wholeDocument("The message"), { limits })(root);
}
