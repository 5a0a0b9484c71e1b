import type { Location } from "../../monitor/problem.js";
import type { QName, XmlElement } from "../../xml/element.js";
import { attribute, childrenNamed, qualified, required } from "../xml-names.js";
import type { Definition } from "./definitions.js";

export interface WsdlBoundOperation {
  readonly name: string;
  readonly action: string | undefined;
  readonly style: "document" | "rpc";
  /** "encoded" if either of its messages is. */
  readonly use: "literal" | "encoded";
  /** Of the wrapper, in the rpc style. */
  readonly namespace: string | undefined;
  /** The parts of its input that travel as SOAP headers. */
  readonly headerParts: readonly string[];
}

export interface WsdlBinding {
  readonly name: QName;
  readonly portType: QName;
  /** Absent if it is not a SOAP binding. */
  readonly soapVersion: "1.1" | "1.2" | undefined;
  readonly transport: string | undefined;
  readonly operations: readonly WsdlBoundOperation[];
  readonly location: Location;
}

export interface WsdlPort {
  readonly name: string;
  readonly binding: QName;
  readonly address: string | undefined;
  readonly location: Location;
}

export interface WsdlService {
  readonly name: QName;
  readonly ports: readonly WsdlPort[];
}

const SOAP_VERSIONS = new Map<string, "1.1" | "1.2">([
  ["http://schemas.xmlsoap.org/wsdl/soap/", "1.1"],
  ["http://schemas.xmlsoap.org/wsdl/soap12/", "1.2"],
]);

const soapChildren = (parent: XmlElement, name: string) =>
  parent.children.filter((child) => child.name === name && SOAP_VERSIONS.has(child.namespace));

export function readBinding({ name, node }: Definition): WsdlBinding {
  const [soap] = soapChildren(node, "binding");
  const operations = childrenNamed(node, "operation").map((operation): WsdlBoundOperation => {
    const [own] = soapChildren(operation, "operation");
    const bodies = childrenNamed(operation, "input", "output").flatMap((message) =>
      soapChildren(message, "body"),
    );
    const headers = childrenNamed(operation, "input").flatMap((input) => soapChildren(input, "header"));
    const style = (own && attribute(own, "style")) ?? (soap && attribute(soap, "style"));
    return {
      name: required(operation, "name"),
      action: own && attribute(own, "soapAction"),
      style: style === "rpc" ? style : "document",
      use: bodies.some((body) => attribute(body, "use") === "encoded") ? "encoded" : "literal",
      namespace: bodies[0] && attribute(bodies[0], "namespace"),
      headerParts: headers.map((header) => required(header, "part")),
    };
  });
  return {
    name,
    portType: qualified(node, required(node, "type")),
    soapVersion: soap && SOAP_VERSIONS.get(soap.namespace),
    transport: soap && attribute(soap, "transport"),
    operations,
    location: node.location,
  };
}

export function readService({ name, node }: Definition): WsdlService {
  const ports = childrenNamed(node, "port").map((port) => {
    const address = port.children.find((child) => child.name === "address");
    return {
      name: required(port, "name"),
      binding: qualified(port, required(port, "binding")),
      address: address && attribute(address, "location"),
      location: port.location,
    };
  });
  return { name, ports };
}
