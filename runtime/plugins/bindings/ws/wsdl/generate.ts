// The WSDL of a contract that did not come from one: document/literal wrapped.
import type { DataType, ElementNode } from "../../../../spi.js";
import type { Port, PortOperation } from "../../../shared/soap/port.js";
import type { SoapVersion } from "../../../shared/soap/versions.js";
import { declaring, escapeName, WSDL, XS } from "../../../shared/soap/xml.js";
import { bindingElement, serviceElement, wsdl } from "./concrete.js";
import type { Publication } from "./publication.js";
import { SchemaWriter } from "./schema.js";

const faultNames = ({ response, faults }: PortOperation) =>
  response ? faults.map(({ element }) => element.name) : [];

/** Each global element, with its type. It has a message and a part of the same name. */
export function globalElements({ request, response, faults }: PortOperation): [string, DataType][] {
  const messages = response ? [request, response] : [request];
  return [
    ...messages.map(({ wrapper, type }): [string, DataType] => [wrapper?.name ?? "", type]),
    ...(response ? faults : []).map(({ element, type }): [string, DataType] => [element.name, type]),
  ];
}

function abstractOperation(operation: PortOperation): ElementNode {
  const name = escapeName(operation.name);
  const use = (kind: string, message: string) => wsdl(kind, { name: message, message: `tns:${message}` });
  return wsdl(
    "operation",
    { name },
    use("input", name),
    ...(operation.response ? [use("output", `${name}Response`)] : []),
    ...faultNames(operation).map((fault) => use("fault", fault)),
  );
}

export function generateWsdl(
  port: Port,
  operations: readonly PortOperation[],
  version: SoapVersion,
): Publication {
  const { name, namespace } = port;
  const schema = new SchemaWriter(port.types);
  const elements = new Map(operations.flatMap(globalElements));
  for (const [element, type] of elements) schema.addElement(element, type);
  const messages = [...elements.keys()].map((element) =>
    wsdl("message", { name: element }, wsdl("part", { name: element, element: `tns:${element}` })),
  );
  const bound = operations.map((operation) => ({
    name: escapeName(operation.name),
    action: operation.action,
    isOneWay: operation.response === undefined,
    faults: faultNames(operation),
  }));
  const binding = { namespace, name: `${name}Binding` };
  const prefixes = { xs: XS, tns: namespace };
  const root = declaring(
    { wsdl: WSDL, ...prefixes },
    {
      ...wsdl("definitions", { name: `${name}Service`, targetNamespace: namespace }),
      children: [
        // Some toolkits cut the schema out, so it declares its own prefixes.
        wsdl("types", {}, declaring(prefixes, schema.finish(namespace))),
        ...messages,
        wsdl("portType", { name }, ...operations.map(abstractOperation)),
        bindingElement(binding.name, port, bound, version),
        serviceElement(name, binding, version),
      ],
    },
  );
  return new Map([["wsdl", root]]);
}
