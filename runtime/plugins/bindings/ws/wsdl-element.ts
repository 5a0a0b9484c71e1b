// Finds what the attribute `wsdlElement` names, or else what suits a port type.
import {
  descriptionsOf,
  didYouMean,
  type BindingContext,
  type Contract,
  type QName,
  type Wsdl,
  type WsdlBinding,
  type WsdlPort,
  type XmlElement,
} from "../../../spi.js";
import { BindingProblem, Reported } from "../../shared/binding-problem.js";
import type { SoapVersion } from "../../shared/soap/versions.js";
import { isSame } from "../../shared/soap/xml.js";

export interface WsdlElement {
  readonly namespace: string;
  readonly kind: "service" | "port" | "binding";
  /** Of the service or the binding. */
  readonly name: string;
  readonly port: string | undefined;
}

/** The part of a user's WSDL that a binding follows. */
export interface Described {
  readonly wsdl: Wsdl;
  readonly contract: Contract;
  /** Absent if the WSDL has only the port type. */
  readonly binding: WsdlBinding | undefined;
  /** Those that lead to this endpoint. */
  readonly ports: readonly WsdlPort[];
  /** That of the port that `wsdlElement` chose. */
  readonly address?: string | undefined;
}

const FORM = /^([^#]*)#wsdl\.(service|port|endpoint|binding)\(([^()/]+)(?:\/([^()/]+))?\)$/;

export function readWsdlElement(element: XmlElement): WsdlElement | undefined {
  const written = element.attributes.get("wsdlElement")?.trim();
  if (written === undefined) return undefined;
  const [, namespace = "", form, name = "", port] = FORM.exec(written) ?? [];
  const kind = (form === "endpoint" ? "port" : form) as WsdlElement["kind"] | undefined;
  if (kind && (kind === "port") === (port !== undefined)) return { namespace, kind, name, port };
  throw new BindingProblem(
    "InvalidWsdlElementAttr",
    `"${written}" does not name a service, port or binding.`,
    'Write the namespace and then "#wsdl.service(S)", "#wsdl.port(S/P)" or "#wsdl.binding(B)".',
  );
}

const isSoapOverHttp = ({ soapVersion, transport = "http" }: WsdlBinding) =>
  soapVersion !== undefined && /http\/?$/i.test(transport.trim());

const suits = (binding: WsdlBinding | undefined, versions: readonly SoapVersion[]) =>
  binding !== undefined &&
  isSoapOverHttp(binding) &&
  versions.some(({ name }) => name === binding.soapVersion);

const bindingOf = ({ bindings }: Wsdl, port: WsdlPort) =>
  bindings.find(({ name }) => isSame(name, port.binding));

const portsUsing = ({ services }: Wsdl, binding: WsdlBinding | undefined) =>
  services.flatMap(({ ports }) => ports.filter((port) => binding && isSame(port.binding, binding.name)));

async function wsdlsFor(namespace: string, context: BindingContext): Promise<Wsdl[]> {
  const wsdls = (await descriptionsOf(context)).wsdlsFor(namespace, context.document);
  if (wsdls === undefined) throw new Reported();
  return wsdls;
}

function find<Found extends { name: QName }>(
  wsdls: readonly Wsdl[],
  { namespace, name }: WsdlElement,
  kind: "Service" | "Binding",
  listOf: (wsdl: Wsdl) => readonly Found[],
): [Wsdl, Found] {
  const all = wsdls.flatMap((wsdl) => listOf(wsdl).map((each): [Wsdl, Found] => [wsdl, each]));
  const found = all.find(([, each]) => isSame(each.name, { namespace, name }));
  if (found) return found;
  const names = all.map(([, each]) => each.name.name);
  throw wsdls.length === 0
    ? new BindingProblem(
        `Wsdl${kind}DoesNotMatch`,
        `No WSDL file in the contribution has the target namespace "${namespace}".`,
        "Correct the namespace, or add the file: nothing is fetched.",
      )
    : new BindingProblem(
        `Wsdl${kind}DoesNotMatch`,
        `The WSDL for "${namespace}" has no ${kind.toLowerCase()} "${name}".`,
        names.length > 0 ? didYouMean(name, names) : "Add it, or remove wsdlElement.",
      );
}

function contractOf(wsdl: Wsdl, { name, portType }: WsdlBinding): Contract {
  const contract = wsdl.contract(portType);
  if (contract) return contract;
  if (wsdl.portTypes.some((each) => isSame(each, portType))) throw new Reported();
  throw new BindingProblem(
    "WsdlPortTypeDoesNotMatch",
    `The binding "${name.name}" is of the port type "${portType.name}", which "${wsdl.path}" does not have.`,
    "Define it there, or import its file.",
  );
}

function describeService(
  wsdls: readonly Wsdl[],
  wanted: WsdlElement,
  versions: readonly SoapVersion[],
  own?: Contract,
): Described {
  const [wsdl, service] = find(wsdls, wanted, "Service", ({ services }) => services);
  const named = service.ports.filter(({ name }) => wanted.port === undefined || name === wanted.port);
  const usable = named.filter((each) => suits(bindingOf(wsdl, each), versions));
  const port =
    usable.find((each) => bindingOf(wsdl, each)?.portType.name === own?.name) ?? usable[0] ?? named[0];
  if (port === undefined) {
    const names = service.ports.map(({ name }) => name);
    throw new BindingProblem(
      "WsdlPortTypeDoesNotMatch",
      `The service "${wanted.name}" has no port${wanted.port ? ` "${wanted.port}"` : ""}.`,
      names.length > 0 ? didYouMean(wanted.port ?? "", names) : "Add one.",
    );
  }
  const binding = bindingOf(wsdl, port);
  if (binding === undefined)
    throw new BindingProblem(
      "WsdlBindingDoesNotMatch",
      `The port "${port.name}" uses the binding "${port.binding.name}", which "${wsdl.path}" does not have.`,
      "Define it there, or import its file.",
    );
  const ports = usable.filter((each) =>
    isSame(bindingOf(wsdl, each)?.portType ?? port.binding, binding.portType),
  );
  return { wsdl, binding, contract: contractOf(wsdl, binding), ports, address: port.address };
}

function checkSupported(binding: WsdlBinding, versions: readonly SoapVersion[]): void {
  const subject = `The WSDL binding "${binding.name.name}"`;
  const unsupported = (what: string, remedy: string) =>
    new BindingProblem("UnsupportedWSDLBinding", `${subject} ${what}.`, remedy);
  if (!isSoapOverHttp(binding)) throw unsupported("is not SOAP over HTTP", "Name one that is.");
  if (!suits(binding, versions))
    throw unsupported(
      `is SOAP ${binding.soapVersion ?? ""}, which its intents forbid`,
      "Change the one or the other.",
    );
  const encoded = binding.operations.find(({ use }) => use === "encoded");
  if (encoded) throw unsupported(`uses SOAP encoding for "${encoded.name}"`, 'Write use="literal".');
}

/** `own` is the contract of the service or reference. */
export async function describeElement(
  wanted: WsdlElement,
  versions: readonly SoapVersion[],
  own: Contract | undefined,
  context: BindingContext,
): Promise<Described> {
  const wsdls = await wsdlsFor(wanted.namespace, context);
  let described: Described;
  if (wanted.kind === "binding") {
    const [wsdl, binding] = find(wsdls, wanted, "Binding", ({ bindings }) => bindings);
    described = {
      wsdl,
      binding,
      contract: contractOf(wsdl, binding),
      ports: portsUsing(wsdl, binding).slice(0, 1),
    };
  } else described = describeService(wsdls, wanted, versions, own);
  if (described.binding) checkSupported(described.binding, versions);
  return described;
}

/** For `interface.wsdl` with no `wsdlElement`. Takes a binding of the port type, if its file has one that suits. */
export async function describePortType(
  contract: Contract,
  portType: QName,
  versions: readonly SoapVersion[],
  context: BindingContext,
): Promise<Described> {
  const wsdls = await wsdlsFor(portType.namespace, context);
  const wsdl = wsdls.find(({ portTypes }) => portTypes.some((each) => isSame(each, portType)));
  if (wsdl === undefined)
    throw new BindingProblem(
      "WsdlPortTypeDoesNotMatch",
      `No WSDL file in this contribution has the port type "${portType.name}".`,
      "Add the file: nothing is fetched.",
    );
  const binding = wsdl.bindings.find(
    (each) =>
      isSame(each.portType, portType) &&
      suits(each, versions) &&
      each.operations.every(({ use }) => use === "literal"),
  );
  return { wsdl, contract, binding, ports: portsUsing(wsdl, binding).slice(0, 1) };
}
