// The container, which is bundled with each class. It may use only what V8 and QuickJS both have.
import type { Program, ProgramCall, ProgramHost } from "../../javascript/program.js";
import type { ClassModel } from "../model.js";
import { CallbackObjects, notOffered } from "./callback-objects.js";
import { Lifecycle, type ComponentClass } from "./lifecycle.js";
import { loadClasses, throughViews, type Linker } from "./linking.js";
import { operationsByService, operationsOf } from "./operations.js";
import { CompositeScope } from "./scopes/composite.js";
import { ConversationScope } from "./scopes/conversation.js";
import { RequestScope } from "./scopes/request.js";
import type { ScopeContainer } from "./scopes/scope-container.js";
import { StatelessScope } from "./scopes/stateless.js";
import { injectorOf } from "./supplies.js";
import { Surroundings } from "./surroundings.js";
import { viewedHost } from "./viewed-host.js";

function scopeOf(lifecycle: Lifecycle, host: ProgramHost, model: ClassModel): ScopeContainer {
  const oneInstance = () => new CompositeScope(lifecycle);
  switch (model.scope) {
    case "STATELESS":
      return new StatelessScope(lifecycle);
    case "COMPOSITE":
      return oneInstance();
    case "REQUEST":
      return new RequestScope(oneInstance, host);
    case "CONVERSATION":
      return new ConversationScope(oneInstance, host, model.conversationLifetime);
  }
}

export function createProgram(
  plainHost: ProgramHost,
  model: ClassModel,
  runModules: (linker: Linker) => Promise<void>,
): Program {
  const host = viewedHost(plainHost);
  let operations = new Set<string>();
  let byService: ReadonlyMap<string, ReadonlySet<string>> | undefined;
  let scope: ScopeContainer | undefined;
  let callbackObjects: CallbackObjects | undefined;

  const invoke = throughViews(host, dispatch);

  function dispatch(call: ProgramCall): unknown {
    if (call.kind === "endConversation") return scope?.endConversation?.(call);
    if (call.headers && callbackObjects?.isFor(call)) return callbackObjects.invoke(call);
    const offered = byService?.get(call.service) ?? operations;
    if (scope && offered.has(call.operation)) return scope.invoke(call);
    throw notOffered(host, call, [...offered]);
  }

  return {
    async load() {
      const classes = await loadClasses(host, [model], runModules);
      const type = classes[0] as ComponentClass;
      callbackObjects = new CallbackObjects(host, [model], classes);
      const surroundings = new Surroundings(host, model, invoke, callbackObjects);
      const injector = injectorOf(surroundings, type);
      operations = operationsOf(type.prototype, model, injector.injections);
      const restricted = operationsByService(model, operations, surroundings.referenceNames);
      if (restricted.size > 0) byService = restricted;
      scope = scopeOf(new Lifecycle(model, injector, surroundings.startUps), host, model);
      if (model.isEager) await scope.start?.();
    },
    invoke,
    endRequest: (chain) => scope?.endRequest?.(chain),
    stop: () => scope?.stop(),
  };
}
