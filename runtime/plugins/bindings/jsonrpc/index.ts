import type { Binding, BindingContext, BindingType, XmlElement } from "../../../spi.js";
import { referenceAddress, serviceAddress, type ServiceAddress } from "../../shared/http/address.js";
import { claimPageRoute } from "../../shared/http/claims.js";
import { HttpClient } from "../../shared/http/client.js";
import type { Pages } from "../../shared/http/pages.js";
import { Json } from "../../shared/jsonrpc/json.js";
import { jsonRpcRoute } from "../../shared/jsonrpc/route.js";
import { JsonRpcConnection } from "./connection.js";

function onService(address: ServiceAddress, { endpoint, options }: BindingContext): Binding {
  return {
    intents: address.intents,
    check: (check) => claimPageRoute(check, address, options),
    async serve(service, context) {
      const route = {
        ...address,
        takesPathsBelow: true,
        ...(await jsonRpcRoute(endpoint, service, context)),
      };
      return (await context.registry.host<Pages>("pages")).offer(endpoint, route);
    },
  };
}

function resolve(element: XmlElement, context: BindingContext): Binding | undefined {
  const { endpoint } = context;
  if (endpoint.side === "service") {
    const address = serviceAddress(element, context);
    return address && onService(address, context);
  }
  const address = referenceAddress(element, context);
  return (
    address && {
      intents: address.intents,
      async connect(start) {
        const json = await Json.load(endpoint.interface?.contract, start.limits);
        return new JsonRpcConnection(endpoint, new HttpClient(address.url, start), json);
      },
    }
  );
}

export default {
  resolve: (element, context) => Promise.resolve(resolve(element, context)),
} satisfies BindingType;
