// What a `binding.ws` element, its intents and its WSDL come to.
import type { BindingContext, BoundEndpoint, Contract, QName, XmlElement } from "../../../spi.js";
import { BindingProblem } from "../../shared/binding-problem.js";
import { portOf, type Port } from "../../shared/soap/port.js";
import { SOAP_1_1, SOAP_1_2, type SoapVersion } from "../../shared/soap/versions.js";
import { describeElement, describePortType, readWsdlElement, type Described } from "./wsdl-element.js";
import { globalElements } from "./wsdl/generate.js";

type Versions = readonly [SoapVersion, ...SoapVersion[]];

export interface Settings {
  readonly port: Port;
  /** A service accepts them all. The first is the one that a reference sends, and that a generated WSDL gives. */
  readonly versions: Versions;
  readonly uri: string;
  /** Those of the endpoint's that SOAP itself meets. */
  readonly intents: readonly QName[];
  readonly described: Described | undefined;
}

const SOAP_INTENT = /^soap(?:\.v?1_([12]))?$/i;
const IS_ABSOLUTE = /^[a-z][a-z\d+.-]*:/i;

function versionsFor(intents: readonly QName[]): Versions {
  const minors = new Set(intents.map(({ name }) => SOAP_INTENT.exec(name)?.[1]));
  if (minors.has("1") && minors.has("2"))
    throw new BindingProblem(
      "PolicyRelatedException",
      "It requires both SOAP.1_1 and SOAP.1_2.",
      "Require one of them, or SOAP to accept both.",
    );
  return minors.has("1") ? [SOAP_1_1] : minors.has("2") ? [SOAP_1_2] : [SOAP_1_1, SOAP_1_2];
}

/** The side that calls must ask for nothing that the other lacks. */
function checkOperations(
  { side, name }: BoundEndpoint,
  own: Contract,
  { contract, binding }: Described,
): void {
  const inWsdl = (binding ?? contract).operations;
  const [asked, offered] = side === "service" ? [inWsdl, own.operations] : [own.operations, inWsdl];
  const missing = asked.find((operation) => !offered.some((each) => each.name === operation.name));
  if (missing === undefined || own.isInferred) return;
  const [has, lacks] = side === "service" ? [contract.name, own.name] : [own.name, contract.name];
  throw new BindingProblem(
    "WsdlInterfaceDoesNotMatch",
    `The ${side} "${name}" does not fit its wsdlElement: ${has} has the operation "${missing.name}", and ${lacks} does not.`,
    "Add the operation, or name another part of the WSDL.",
  );
}

/** Tuscany's defaults can give two things one element, as with the operations `get` and `getResponse`. */
function checkElements({ operations = [] }: Port): void {
  const owners = new Map<string, string>();
  for (const operation of operations) {
    const faults = operation.faults.map(({ element }) => element.name);
    for (const [element] of globalElements(operation)) {
      const owner = faults.includes(element) ? "a fault" : `the operation "${operation.name}"`;
      const other = owners.get(element) ?? owner;
      if (other !== owner)
        throw new BindingProblem(
          "WsdlGenerationFailed",
          `Both ${other} and ${owner} need the element "${element}".`,
          "Rename one of them, or give a WSDL of your own.",
        );
      owners.set(element, owner);
    }
  }
}

export async function readSettings(element: XmlElement, context: BindingContext): Promise<Settings> {
  const { endpoint } = context;
  const wanted = readWsdlElement(element);
  const reference = element.children.find(({ name }) => name === "EndpointReference");
  if (reference && wanted && wanted.kind !== "binding")
    throw new BindingProblem(
      "MustUseWsdlBinding",
      `A ${wanted.kind} of a WSDL has its own address, so it cannot go with an EndpointReference.`,
      'Write wsdlElement="namespace#wsdl.binding(B)", or remove the EndpointReference.',
    );
  if (endpoint.behaviour.callback)
    context.monitor.warning(
      "UnsupportedFeature",
      element.location,
      `<binding.ws> carries no callbacks, so those of "${endpoint.name}" will not arrive.`,
      "Give the client a service of its own, and call that through a reference.",
    );
  const intents = endpoint.intents.filter(({ name }) => SOAP_INTENT.test(name));
  const allowed = versionsFor(intents);
  const own = endpoint.interface?.contract;
  let described: Described | undefined;
  if (wanted) {
    described = await describeElement(wanted, allowed, own, context);
    if (own) checkOperations(endpoint, own, described);
  } else if (own?.namespace !== undefined) {
    described = await describePortType(own, { namespace: own.namespace, name: own.name }, allowed, context);
  }
  const port = portOf(
    described?.contract ?? own,
    described?.binding,
    endpoint.behaviour.oneWay ?? [],
    endpoint.name,
  );
  if (described === undefined) checkElements(port);

  const referred = reference?.children.find(({ name }) => name === "Address")?.text.trim();
  const absolute = [described?.address?.trim(), referred].find((each) => each && IS_ABSOLUTE.test(each));
  const uri = absolute ?? element.attributes.get("uri")?.trim() ?? referred ?? "";
  const prefers12 = described?.binding?.soapVersion === "1.2" && allowed.length > 1;
  return { port, versions: prefers12 ? [SOAP_1_2, SOAP_1_1] : allowed, uri, intents, described };
}
