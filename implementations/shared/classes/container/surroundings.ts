import { END_CONVERSATION, isLifecycleStep, labelOf } from "../../../../runtime/internal/guest.js";
import type { Headers } from "../../../../runtime/spi.js";
import type { ProgramCall, ProgramHost, ProgramReference, ProgramTarget } from "../../javascript/program.js";
import type { ClassModel, ValueType } from "../model.js";
import type { Client } from "./callback-choice.js";
import type { CallbackObjects } from "./callback-objects.js";
import { copyValue } from "./copy-value.js";
import { serviceReference, type ServiceReference } from "./service-reference.js";
import { StartUps } from "./start-up.js";

/** What the container knows of one instance. */
export interface Origin {
  /** The call that it was made for. An eager instance has none. */
  readonly call: ProgramCall | undefined;
  /** Its own service references, each of which holds a conversation or a choice of callback. */
  references?: Map<string, readonly ServiceReference[]>;
}

/** The services that a component can reach: its references, its callers and itself. */
export class Surroundings {
  private readonly references = new Map<string, ProgramReference>();
  private readonly shared = new Map<string, readonly ServiceReference[]>();
  private readonly callbackTarget: ProgramTarget | undefined;

  constructor(
    readonly host: ProgramHost,
    readonly model: ClassModel,
    private readonly invoke: (call: ProgramCall) => unknown,
    private readonly callbackObjects: CallbackObjects,
    readonly startUps = new StartUps(host),
  ) {
    for (const reference of host.references) {
      const targets = reference.targets.map((target) => this.watched(target));
      if (reference.isCallback) [this.callbackTarget] = targets;
      else this.references.set(reference.name, { ...reference, targets });
    }
  }

  get referenceNames(): string[] {
    return [...this.references.keys()];
  }

  /** What the class declares for a reference or property. */
  typeOf(name: string): ValueType | undefined {
    const { sites, construction } = this.model;
    return [...construction.parameters, ...sites].find((each) => each.name === name)?.type;
  }

  /** The call that an instance is serving. */
  callOf(origin: Origin): ProgramCall | undefined {
    if (this.model.scope === "STATELESS") return this.callbackObjects.callServedFor(origin) ?? origin.call;
    const call = this.host.currentCall;
    return call?.kind && isLifecycleStep(call.kind) ? undefined : call;
  }

  /** Whether each instance needs service references of its own. */
  holdsState(name: string): boolean {
    return (
      this.references.get(name)?.targets.some(({ conversation, callsBack }) => conversation ?? callsBack) ??
      false
    );
  }

  /** One for each target. Without `origin` they are shared by all instances. */
  referencesTo(name: string, origin?: Origin): readonly ServiceReference[] {
    const kept = origin
      ? (origin.references ??= new Map<string, readonly ServiceReference[]>())
      : this.shared;
    const references = kept.get(name) ?? this.newReferencesTo(name, origin);
    kept.set(name, references);
    return references;
  }

  newReferencesTo(name: string, origin: Origin | undefined): ServiceReference[] {
    const type = this.typeOf(name);
    const client = this.clientOf(origin, type?.interfaceModel?.callbackOperations);
    return (this.references.get(name)?.targets ?? []).map((target) =>
      serviceReference(target, type?.name, client),
    );
  }

  /** Leads to the client that made `call` or, if that takes no callbacks, to the one being served at the time. */
  callbackTo(call: ProgramCall | undefined): ServiceReference | undefined {
    const target = this.callbackTarget;
    if (target === undefined) return undefined;
    const headers = () => (call?.headers?.callback ? call : this.host.currentCall)?.headers;
    const reference = serviceReference(
      {
        name: target.name,
        call: (operation, args) => target.call(operation, args, { callback: headers()?.callback }),
      },
      undefined,
      this.clientOf(undefined),
    );
    return Object.assign(reference, { getCallbackID: () => headers()?.callbackID });
  }

  /** Leads to one of the component's own services. It joins `conversation`, if one is given. */
  selfReference(service: string, origin: Origin, conversation?: string): ServiceReference {
    const { interfaceModel } = this.model.services.find(({ name }) => name === service) ?? {};
    const behaviours = [this.model.behaviour, interfaceModel?.behaviour ?? {}];
    const endingOperations = behaviours.flatMap((each) => each.endingOperations ?? []);
    const startsItsOwn = conversation === undefined && behaviours.some((each) => each.isConversational);
    const serve = async (operation: string, args: unknown[], given: Headers | undefined) => {
      const madeBy = this.callOf(origin);
      const { headers, chain = 0 } = madeBy ?? {};
      const own = {
        context: headers?.context,
        conversation,
        ...given,
        endsConversation: endingOperations.includes(operation),
      };
      const send = async (plain: unknown[]) =>
        copyValue(
          await this.invoke({ service, operation, args: plain.map(copyValue), headers: own, chain, madeBy }),
        );
      const { objects } = this.host;
      return await (objects ? objects.callSelf(service, operation, args, send) : send(args));
    };
    const end = (id: string | undefined) => this.endConversation(id, origin, false);
    const target: ProgramTarget = {
      name: this.host.name,
      conversation: startsItsOwn ? { endingOperations } : undefined,
      call(operation, args, given) {
        if (typeof operation !== "string") return end(given?.conversation);
        const result = serve(operation, args, given);
        if (!behaviours.some(({ oneWay }) => oneWay?.includes(operation))) return result;
        result.catch((error: unknown) => console.error(`The one-way call of ${operation} failed:`, error));
        return Promise.resolve();
      },
    };
    return serviceReference(this.watched(target), interfaceModel?.name, this.clientOf(origin));
  }

  /** Ends the conversation that a client has with this component. That client's next call learns of it. */
  endOwnConversation(id: string, origin: Origin): Promise<unknown> {
    return this.endConversation(id, origin, true);
  }

  private async endConversation(
    id: string | undefined,
    origin: Origin,
    isByProvider: boolean,
  ): Promise<unknown> {
    const { headers, chain = 0 } = this.callOf(origin) ?? {};
    return await this.invoke({
      kind: "endConversation",
      isByProvider,
      service: "",
      operation: labelOf(END_CONVERSATION),
      args: [],
      headers: { context: headers?.context, conversation: id },
      chain,
    });
  }

  private clientOf(owner: Origin | undefined, operations?: readonly string[]): Client {
    const { host, callbackObjects } = this;
    return { host, callbackObjects, owner, operations };
  }

  private watched(target: ProgramTarget): ProgramTarget {
    const { startUps } = this;
    return {
      name: target.name,
      conversation: target.conversation,
      callsBack: target.callsBack,
      call: (operation, args, headers) =>
        startUps.isCallerStarting
          ? startUps.call((tokens) => target.call(operation, args, { ...headers, ...tokens }))
          : target.call(operation, args, headers),
    };
  }
}
