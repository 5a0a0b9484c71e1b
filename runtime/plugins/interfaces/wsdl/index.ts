import {
  descriptionsOf,
  didYouMean,
  type Contract,
  type InterfaceStyle,
  type ResolveContext,
  type XmlElement,
} from "../../../spi.js";

const PORT_TYPE = /^([^#]*)#wsdl\.(?:interface|porttype)\(([^()]+)\)$/i;

async function contractIn(
  element: XmlElement,
  attributeName: string,
  context: ResolveContext,
): Promise<Contract | undefined> {
  const { monitor } = context;
  const written = element.attributes.get(attributeName)?.trim();
  const [, namespace, name] = PORT_TYPE.exec(written ?? "") ?? [];
  if (namespace === undefined || name === undefined) {
    monitor.error(
      written === undefined ? "AttributeMissing" : "InvalidWSDLInterfaceAttr",
      element.location,
      written === undefined
        ? "<interface.wsdl> has no interface attribute."
        : `"${written}" does not name a port type.`,
      `Write ${attributeName}="namespace#wsdl.interface(PortType)".`,
    );
    return undefined;
  }
  const descriptions = await descriptionsOf(context);
  const wsdls = descriptions.wsdlsFor(namespace, context.document);
  if (wsdls === undefined) return undefined;
  const holder = wsdls.find(({ portTypes }) =>
    portTypes.some((each) => each.namespace === namespace && each.name === name),
  );
  if (holder) return holder.contract({ namespace, name });
  if (wsdls.length > 0) {
    const names = wsdls.flatMap(({ portTypes }) => portTypes.map((each) => each.name));
    const message = `The WSDL for "${namespace}" has no port type "${name}".`;
    monitor.error("WsdlInterfaceDoesNotMatch", element.location, message, didYouMean(name, names));
  } else {
    const known = descriptions.wsdlNamespaces;
    monitor.warning(
      "InterfaceNotFound",
      element.location,
      `No WSDL file in the contribution has the target namespace "${namespace}", so any operation may be called.`,
      known.length > 0 ? didYouMean(namespace, known) : "Add the file: nothing is fetched.",
    );
  }
  return undefined;
}

const oneWayOf = ({ operations }: Contract) =>
  operations.filter(({ isOneWay }) => isOneWay).map(({ name }) => name);

const wsdlStyle: InterfaceStyle = {
  async resolve(element, context) {
    const contract = await contractIn(element, "interface", context);
    const hasCallback = element.attributes.has("callbackInterface");
    const callback = hasCallback ? await contractIn(element, "callbackInterface", context) : undefined;
    if (contract === undefined) return undefined;
    return {
      name: `${contract.namespace ?? ""}#wsdl.interface(${contract.name})`,
      contract,
      callbackContract: callback,
      behaviour: { oneWay: oneWayOf(contract), callback: callback && { oneWay: oneWayOf(callback) } },
    };
  },
};

export default wsdlStyle;
