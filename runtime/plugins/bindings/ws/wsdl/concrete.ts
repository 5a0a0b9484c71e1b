// The binding and the service of a WSDL, where the user gives none. Each declares the prefixes that it uses.
import type { ElementNode, QName } from "../../../../spi.js";
import type { PortOperation } from "../../../shared/soap/port.js";
import type { SoapVersion } from "../../../shared/soap/versions.js";
import { declaring, elementsIn, WSDL } from "../../../shared/soap/xml.js";

export const wsdl = elementsIn(WSDL);

/** What the binding of one operation says. */
export interface BoundOperation extends Pick<PortOperation, "action"> {
  readonly name: string;
  readonly isOneWay: boolean;
  readonly faults: readonly string[];
  /** Present in the rpc style. */
  readonly namespace?: string | undefined;
}

function referring(version: SoapVersion, { namespace, name }: QName, make: (written: string) => ElementNode) {
  const prefixes = { wsdl: WSDL, [version.name === "1.1" ? "soap" : "soap12"]: version.wsdl };
  return namespace === ""
    ? declaring({ ...prefixes, "": "" }, make(name))
    : declaring({ ...prefixes, tns: namespace }, make(`tns:${name}`));
}

export function bindingElement(
  name: string,
  portType: QName,
  operations: readonly BoundOperation[],
  version: SoapVersion,
): ElementNode {
  const soap = elementsIn(version.wsdl);
  const bound = operations.map(({ name, action, isOneWay, faults, namespace }) =>
    wsdl(
      "operation",
      { name },
      soap("operation", { soapAction: action, style: namespace === undefined ? "document" : "rpc" }),
      ...(isOneWay ? ["input"] : ["input", "output"]).map((direction) =>
        wsdl(direction, {}, soap("body", { use: "literal", namespace })),
      ),
      ...faults.map((fault) =>
        wsdl("fault", { name: fault }, soap("fault", { name: fault, use: "literal" })),
      ),
    ),
  );
  const protocol = soap("binding", { style: "document", transport: "http://schemas.xmlsoap.org/soap/http" });
  return referring(version, portType, (type) => wsdl("binding", { name, type }, protocol, ...bound));
}

/** Its address is filled in when it is served. */
export function serviceElement(stem: string, binding: QName, version: SoapVersion): ElementNode {
  const address = elementsIn(version.wsdl)("address", { location: "" });
  return referring(version, binding, (written) =>
    wsdl(
      "service",
      { name: `${stem}Service` },
      wsdl("port", { name: `${stem}Port`, binding: written }, address),
    ),
  );
}
