// <binding.ws>: SOAP over HTTP.
import type { Binding, BindingContext, BindingType, HttpHost, XmlElement } from "../../../spi.js";
import { BindingProblem, Reported } from "../../shared/binding-problem.js";
import { referenceAddress, serviceAddress } from "../../shared/http/address.js";
import { claimRoute } from "../../shared/http/claims.js";
import { HttpClient } from "../../shared/http/client.js";
import { SoapReference } from "./reference.js";
import { SoapService } from "./service.js";
import { readSettings, type Settings } from "./settings.js";
import { generateWsdl } from "./wsdl/generate.js";
import type { Publication } from "./wsdl/publication.js";
import { suppliedWsdl } from "./wsdl/supplied.js";

async function publicationOf(
  { port, described, versions }: Settings,
  context: BindingContext,
): Promise<Publication | undefined> {
  const { operations } = port;
  if (operations === undefined) return undefined;
  if (described) return suppliedWsdl(described, operations, versions[0], context);
  return generateWsdl(port, operations, versions[0]);
}

async function onService(
  element: XmlElement,
  settings: Settings,
  context: BindingContext,
): Promise<Binding | undefined> {
  const address = serviceAddress(element, context, settings.uri);
  if (address === undefined) return undefined;
  const documents = await publicationOf(settings, context);
  return {
    intents: [...settings.intents, ...address.intents],
    check: (check) => claimRoute(check, address, context.options),
    async serve(invoker, start) {
      const { handle, refuse } = new SoapService({ ...settings, documents }, invoker, start);
      return (await start.registry.host<HttpHost>("http")).mount({
        ...address,
        handle,
        refuse,
        isUpdate: start.isUpdate,
      });
    },
  };
}

function onReference(element: XmlElement, settings: Settings, context: BindingContext): Binding | undefined {
  const address = referenceAddress(element, context, settings.uri);
  if (address === undefined) return undefined;
  return {
    intents: [...settings.intents, ...address.intents],
    connect: (start) =>
      Promise.resolve(
        new SoapReference(
          settings.port,
          settings.versions[0],
          new HttpClient(address.url, start),
          start.limits,
        ),
      ),
  };
}

export default {
  async resolve(element, context) {
    try {
      const settings = await readSettings(element, context);
      return await (context.endpoint.side === "service" ? onService : onReference)(
        element,
        settings,
        context,
      );
    } catch (error) {
      if (error instanceof BindingProblem)
        context.monitor.error(error.messageId, element.location, error.message, error.remedy, error);
      else if (!(error instanceof Reported)) throw error;
      return undefined;
    }
  },
} satisfies BindingType;
