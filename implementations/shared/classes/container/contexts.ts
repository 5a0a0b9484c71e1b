import type { ProgramCall } from "../../javascript/program.js";
import { isDataObject } from "../model.js";
import { copyValue } from "./copy-value.js";
import { cast, type ServiceReference } from "./service-reference.js";
import type { Origin, Surroundings } from "./surroundings.js";

/** Java's methods take a type before the name, and code that was ported may still pass one. */
const nameAmong = (args: readonly unknown[]) => args.findLast((arg) => typeof arg === "string");

/** `callOf` gives the call that it is about. */
function requestContext(surroundings: Surroundings, origin: Origin, callOf: () => ProgramCall | undefined) {
  const { host, model } = surroundings;
  const getServiceName = () => {
    const call = callOf();
    return call && (call.service || (model.services[0]?.name ?? model.name));
  };
  const getCallbackReference = () => {
    const call = callOf();
    return call?.headers?.callback === undefined ? undefined : surroundings.callbackTo(call);
  };
  return {
    getSecuritySubject: () => copyValue(callOf()?.headers?.context?.subject),
    getServiceName,
    getSignal(): AbortSignal {
      // A generator or a callback runs long after the call that made its instance.
      const { currentCall } = host;
      let call = currentCall?.kind === "handle" && callOf() === origin.call ? currentCall : callOf();
      while (call?.madeBy) call = call.madeBy;
      return (call && host.signalOf(call)) ?? new AbortController().signal;
    },
    getCallbackReference,
    getCallback: () => getCallbackReference()?.getService(),
    getServiceReference(): ServiceReference {
      const id = callOf()?.headers?.conversation;
      const reference = surroundings.selfReference(getServiceName() ?? host.name, origin, id);
      const callbackID = callOf()?.headers?.callbackID;
      reference.getCallbackID = () => callbackID;
      if (id === undefined) return reference;
      const end = async () => {
        if (model.scope === "CONVERSATION") await surroundings.endOwnConversation(id, origin);
      };
      return Object.assign(reference, {
        isConversational: () => true,
        getConversationID: () => id,
        getConversation: () => ({ getConversationID: () => id, end }),
      });
    },
  };
}

/** Both a ComponentContext and a RequestContext, since JavaScript has no types to tell which is wanted. */
export function createContext(surroundings: Surroundings, origin: Origin): object {
  const { host, model } = surroundings;
  const pick = (args: readonly unknown[], kind: string, known: readonly string[]) => {
    const name = nameAmong(args) ?? "";
    if (known.includes(name)) return name;
    throw new Error(`${host.name} has no ${kind} "${name}". It has: ${known.join(", ") || "none"}.`);
  };
  const getServiceReferences = (...args: unknown[]) =>
    surroundings.newReferencesTo(pick(args, "reference", surroundings.referenceNames), origin);
  const getServiceReference = (...args: unknown[]) => {
    const [reference, second] = getServiceReferences(...args);
    if (second)
      throw new Error(
        `The reference "${nameAmong(args) ?? ""}" has many targets. Use getServices or getServiceReferences.`,
      );
    return reference;
  };
  const request = requestContext(surroundings, origin, () => surroundings.callOf(origin));
  return {
    ...request,
    getURI: () => host.name,
    getProperty: (...args: unknown[]) => {
      const name = nameAmong(args) ?? "";
      const value = copyValue(host.properties.get(name));
      return isDataObject(surroundings.typeOf(name)) ? host.objects?.property(name, value) : value;
    },
    getService: (...args: unknown[]) => getServiceReference(...args)?.getService(),
    getServices: (...args: unknown[]) => getServiceReferences(...args).map((each) => each.getService()),
    getServiceReference: (...args: unknown[]) =>
      args.length === 0 ? request.getServiceReference() : getServiceReference(...args),
    getServiceReferences,
    cast,
    createSelfReference(...args: unknown[]) {
      const known = model.services.map(({ name }) => name);
      const isPlain = known.length === 0 || (known.length === 1 && nameAmong(args) === undefined);
      return surroundings.selfReference(isPlain ? (known[0] ?? "") : pick(args, "service", known), origin);
    },
    getRequestContext() {
      const call = surroundings.callOf(origin);
      return call && requestContext(surroundings, origin, () => call);
    },
  };
}
