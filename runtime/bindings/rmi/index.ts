// <binding.rmi>: Java's Remote Method Protocol.
import type { Binding, BindingContext, BindingType, XmlElement } from "../../spi.js";
import { readAddress } from "./address.js";
import { isJavaName } from "./mapping/declarations.js";
import { remoteInterface } from "./mapping/methods.js";
import { RmiProblem } from "./problem.js";
import { RmiReference } from "./reference.js";
import { serve } from "./service.js";

function bind(element: XmlElement, { endpoint }: BindingContext): Binding {
  const address = readAddress(element, endpoint);
  const { name = "", contract } = endpoint.interface ?? {};
  if (contract === undefined || contract.isInferred || !isJavaName(name)) {
    throw new RmiProblem(
      "JavaInterfaceMissing",
      `<binding.rmi> needs the Java name and the types of "${endpoint.name}".`,
      'Add <interface.java interface="shop.Tax"/>, and declare that interface in shop/Tax.ts.',
    );
  }
  if (endpoint.behaviour.callback) {
    const message = `"${endpoint.name}" has callbacks, which <binding.rmi> does not carry.`;
    throw new RmiProblem("RmiCallbackNotSupported", message, "Give the caller an RMI service of its own.");
  }
  const remote = remoteInterface(name, contract, element);
  return {
    serve: (service, start) => serve(address, remote, service, start),
    connect: ({ limits }) => Promise.resolve(new RmiReference(address, remote, limits)),
  };
}

export default {
  resolve(element, context) {
    try {
      return Promise.resolve(bind(element, context));
    } catch (error) {
      if (!(error instanceof RmiProblem)) throw error;
      context.monitor.error(error.id, element.location, error.message, error.remedy);
      return Promise.resolve(undefined);
    }
  },
} satisfies BindingType;
