import type { Binding, BindingContext, BindingType, XmlElement } from "../../../spi.js";
import { serviceAddress } from "../../shared/http/address.js";
import { claimPageRoute } from "../../shared/http/claims.js";
import type { Pages } from "../../shared/http/pages.js";
import { Json } from "../../shared/jsonrpc/json.js";
import { jsonRpcRoute } from "../../shared/jsonrpc/route.js";

function resolve(element: XmlElement, context: BindingContext): Binding {
  const { endpoint } = context;
  const name = endpoint.bindingName;
  // Pages find everything under /SCADomain, whatever the element's uri.
  const { intents, isGuarded } = serviceAddress(element, context, "") ?? {};
  const path = `/SCADomain/call/${name}`;
  return {
    intents,
    check: (check) => claimPageRoute(check, { path }, context.options),
    async serve(service, start) {
      const route = {
        path,
        isGuarded,
        ...(await jsonRpcRoute(endpoint, service, start)),
      };
      return (await start.registry.host<Pages>("pages")).offer(endpoint, route);
    },
    async connect({ registry, limits }) {
      const contract = endpoint.interface?.contract;
      const json = await Json.load(contract, limits);
      const outlet = await (await registry.host<Pages>("pages")).openOutlet(name, isGuarded === true);
      return {
        invoke({ operation, args }) {
          const typed = contract?.operations.find((each) => each.name === operation);
          outlet.push(
            `[${JSON.stringify(name)},${JSON.stringify(operation)},[${json.writeArguments(args, typed).join(",")}]]`,
          );
        },
        close: () => outlet.close(),
      };
    },
  };
}

export default {
  resolve: (element, context) => Promise.resolve(resolve(element, context)),
} satisfies BindingType;
