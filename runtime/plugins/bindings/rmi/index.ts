// <binding.rmi>: Java's Remote Method Protocol.
import {
  failure,
  type Binding,
  type BindingContext,
  type BindingType,
  type XmlElement,
} from "../../../spi.js";
import { BindingProblem } from "../../shared/binding-problem.js";
import { readAddress, urlOf } from "./address.js";
import type { RmiHost } from "./host.js";
import { isJavaName } from "./mapping/declarations.js";
import { remoteInterface } from "./mapping/methods.js";
import { RmiReference } from "./reference.js";
import { serve } from "./service.js";

function notServedHere(uri: string): never {
  throw failure(
    "UNREACHABLE",
    `${uri} is not listening here. If another node runs it, give its binding a uri.`,
  );
}

function bind(element: XmlElement, { endpoint }: BindingContext): Binding {
  const address = readAddress(element, endpoint);
  const { name = "", contract } = endpoint.interface ?? {};
  if (contract === undefined || contract.isInferred || !isJavaName(name)) {
    throw new BindingProblem(
      "JavaInterfaceMissing",
      `<binding.rmi> needs the Java name and the types of "${endpoint.name}".`,
      'Add <interface.java interface="shop.Tax"/>, and declare that interface in shop/Tax.ts.',
    );
  }
  if (endpoint.behaviour.callback) {
    const message = `"${endpoint.name}" has callbacks, which <binding.rmi> does not carry.`;
    throw new BindingProblem(
      "RmiCallbackNotSupported",
      message,
      "Give the caller an RMI service of its own.",
    );
  }
  const remote = remoteInterface(name, contract, element);
  return {
    check: (check) => check.claim(urlOf(address)),
    serve: (service, start) => serve(endpoint, address, remote, service, start),
    async connect({ limits, registry }) {
      if (!endpoint.isWired) return new RmiReference(() => address, remote, limits);
      // A wire brings its service's `uri`, but not the attributes that win over it.
      const host = await registry.host<RmiHost>("rmi");
      const written = element.attributes.has("uri") || element.attributes.has("port") ? address : undefined;
      const locate = () => host.addressOf(endpoint.uri) ?? written ?? notServedHere(endpoint.uri);
      return new RmiReference(locate, remote, limits);
    },
  };
}

export default {
  resolve(element, context) {
    try {
      return Promise.resolve(bind(element, context));
    } catch (error) {
      if (!(error instanceof BindingProblem)) throw error;
      context.monitor.error(error.messageId, element.location, error.message, error.remedy, error);
      return Promise.resolve(undefined);
    }
  },
} satisfies BindingType;
