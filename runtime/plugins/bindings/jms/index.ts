// <binding.jms>: JMS, by way of ActiveMQ's STOMP connector.
import type { Binding, BindingType, BoundEndpoint, XmlElement } from "../../../spi.js";
import { BindingProblem } from "../../shared/binding-problem.js";
import { directionOf, type Direction } from "./direction.js";
import { destinationOf } from "./names.js";
import { connect } from "./reference.js";
import { serve } from "./service.js";
import { forCallbacks, readSettings, type Settings } from "./settings.js";

function callbackDirection(settings: Settings, endpoint: BoundEndpoint): Direction {
  const element = endpoint.callbackBindings?.find(({ name }) => name === "binding.jms");
  return directionOf(
    element ? readSettings(element) : forCallbacks(settings),
    endpoint.interface?.callbackContract,
    endpoint.behaviour.callback?.oneWay,
    endpoint.name,
  );
}

function bindingOf(element: XmlElement, endpoint: BoundEndpoint): Binding {
  const { side, name, behaviour } = endpoint;
  // A wire gives a reference its service's URI, which is SCA's default one unless the service wrote its own.
  const hasDefaultUri = endpoint.isWired && !element.attributes.get("uri")?.startsWith("jms:");
  const settings = readSettings(element, hasDefaultUri ? "" : undefined);
  const destination = settings.destination ?? (side === "service" ? destinationOf(name) : undefined);
  if (destination === undefined)
    throw new BindingProblem(
      "MissingJMSDestination",
      `The reference "${name}" names no destination.`,
      'Write uri="jms:QueueName", or a <destination>.',
    );
  const calls = directionOf(settings, endpoint.interface?.contract, behaviour.oneWay, name);
  const back = callbackDirection(settings, endpoint);
  return {
    intents: endpoint.intents.filter((intent) => /^(transport\.)?jms$/i.test(intent.name)),
    serve: (invoker, start) => serve(destination, calls, back, invoker, start),
    connect: (start, callbacks) => connect(destination, calls, back, callbacks, start),
  };
}

export default {
  resolve(element, { endpoint, monitor }) {
    try {
      return Promise.resolve(bindingOf(element, endpoint));
    } catch (error) {
      if (!(error instanceof BindingProblem)) throw error;
      monitor.error(error.messageId, element.location, error.message, error.remedy);
      return Promise.resolve(undefined);
    }
  },
} satisfies BindingType;
