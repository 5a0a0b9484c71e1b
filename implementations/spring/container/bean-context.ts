import { CallbackObjects, notOffered } from "../../shared/classes/container/callback-objects.js";
import type { Component } from "../../shared/classes/container/injector.js";
import { callMethod, type ComponentClass } from "../../shared/classes/container/lifecycle.js";
import { membersOf, nonOperations, setterOf } from "../../shared/classes/container/operations.js";
import { ConversationScope } from "../../shared/classes/container/scopes/conversation.js";
import { RequestScope } from "../../shared/classes/container/scopes/request.js";
import type { ContainerMaker } from "../../shared/classes/container/scopes/scope-container.js";
import { thenDestroy } from "../../shared/classes/container/scopes/stateless.js";
import { StartUps } from "../../shared/classes/container/start-up.js";
import type { ScopeName } from "../../shared/classes/model.js";
import type { ProgramCall, ProgramHost } from "../../shared/javascript/program.js";
import {
  isShared,
  neededToFinish,
  valuesOf,
  type KeyedScope,
  type Plan,
  type PlannedBean,
  type PlannedService,
} from "../plan.js";
import { readText } from "../text.js";
import { BeanFactory, type Box } from "./bean-factory.js";
import { Outside } from "./outside.js";
import { Routes, type Route } from "./routes.js";

/** A running context: it leads each call to a bean of the right request or conversation. */
export class BeanContext {
  private readonly singletons: BeanFactory;
  private readonly keyed: { readonly request: RequestScope; readonly conversation: ConversationScope };
  private readonly startUps: StartUps;
  private readonly callbackObjects: CallbackObjects;
  private readonly routes: Routes;
  private readonly operations = new Map<PlannedService, ReadonlySet<string>>();

  constructor(
    private readonly host: ProgramHost,
    private readonly plan: Plan,
    classes: readonly ComponentClass[],
    invoke: (call: ProgramCall) => unknown,
  ) {
    this.startUps = new StartUps(host);
    this.routes = new Routes(plan, host);
    this.callbackObjects = new CallbackObjects(host, plan.models, classes);
    const outside = new Outside(host, plan, invoke, this.callbackObjects, this.startUps);
    this.singletons = new BeanFactory({ plan, classes, outside, needs: plan.beans.map(neededToFinish) });
    this.keyed = {
      request: new RequestScope(this.containersOf("request", "REQUEST"), host),
      conversation: new ConversationScope(
        this.containersOf("conversation", "CONVERSATION"),
        host,
        plan.conversationLifetime,
      ),
    };
  }

  async start(): Promise<void> {
    const { beans } = this.plan;
    // A lazy bean's placeholders are tried now, so that a bad property stops the start.
    for (const value of beans.flatMap(valuesOf))
      if (value.kind === "text") readText(value, this.host.properties);
    for (const [index, { scope, isLazy }] of beans.entries())
      if (scope === "singleton" && !isLazy) await this.make(this.singletons, index);
  }

  /** Once its singleton is ready, a synchronous call makes no promise. */
  invoke(call: ProgramCall): unknown {
    if (call.kind === "endConversation") return this.keyed.conversation.endConversation(call);
    if (this.callbackObjects.isFor(call)) return this.callbackObjects.invoke(call);
    const routes = this.routes.to(call.service, call.operation);
    const within = routes[0]?.within;
    return within ? this.keyed[within].invoke(call) : this.invokeAmong(routes, 0, call, this.singletons);
  }

  endRequest(chain: number): unknown {
    return this.keyed.request.endRequest(chain);
  }

  async stop(): Promise<void> {
    await Promise.all([this.keyed.request.stop(), this.keyed.conversation.stop()]);
    await this.singletons.stop();
  }

  private containersOf(within: KeyedScope, scope: ScopeName): ContainerMaker {
    return (first) => {
      const factory = this.singletons.nested(scope, first);
      return {
        invoke: (call) =>
          this.invokeAmong(this.routes.to(call.service, call.operation), 0, call, factory, within),
        stop: () => factory.stop(),
      };
    };
  }

  private invokeAmong(
    routes: readonly Route[],
    at: number,
    call: ProgramCall,
    factory: BeanFactory,
    within?: KeyedScope,
  ): unknown {
    const route = routes[at];
    if (route === undefined) {
      const known = routes.flatMap((each) => [...(this.operations.get(each) ?? [])]);
      throw notOffered(this.host, call, [...new Set(known)]);
    }
    const next = () => this.invokeAmong(routes, at + 1, call, factory, within);
    if ((route.within ?? within) !== within) return next();
    const serve = ({ value: instance }: Box<Component>) =>
      this.operationsOf(route, instance).has(call.operation)
        ? callMethod(instance, call.operation, call.args)
        : next();
    const ready = route.isHeld ? factory.held(route.bean) : factory.ready[route.bean];
    if (ready !== undefined) return serve({ value: ready });
    if (route.isHeld) return next();
    this.startUps.refuseIfCircular(call);
    const made = (maker: BeanFactory) =>
      this.startUps.wait(this.make(maker, route.bean), call) as Promise<Box<Component>>;
    if (isShared(this.plan.beans[route.bean] as PlannedBean)) return made(factory).then(serve);
    const forCall = factory.nested("STATELESS", call);
    return thenDestroy(
      () => made(forCall).then(serve),
      () => forCall.stop(),
    );
  }

  private make(factory: BeanFactory, index: number): Promise<Box<Component>> {
    const end = this.startUps.begin();
    return factory.get(index).finally(end);
  }

  private operationsOf(service: PlannedService, instance: Component): ReadonlySet<string> {
    const known = this.operations.get(service);
    if (known) return known;
    const bean = this.plan.beans[service.bean] as PlannedBean;
    const model = this.singletons.modelOf(bean, instance);
    const taken = new Set([
      ...(model ? nonOperations(model) : ["constructor"]),
      ...bean.properties.flatMap(({ name, site }) => site?.member ?? [name, setterOf(name)]),
      bean.init?.method,
      bean.destroy?.method,
    ]);
    const members = membersOf(model ? (Object.getPrototypeOf(instance) as object) : instance);
    const methods = members.filter(([, { value }]) => typeof value === "function").map(([name]) => name);
    const operations = new Set(
      [...(model?.functionFields ?? []), ...methods].filter(
        (name) => !taken.has(name) && !name.startsWith("_") && service.operations?.includes(name) !== false,
      ),
    );
    this.operations.set(service, operations);
    return operations;
  }
}
