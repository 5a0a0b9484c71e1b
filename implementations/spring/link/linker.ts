import { didYouMean, type Location, type Reporter } from "../../../runtime/spi.js";
import type { ClassModel, ScopeName } from "../../shared/classes/model.js";
import {
  canonicalName,
  type BeanDefinition,
  type Definitions,
  type Setting,
  type ValueDefinition,
} from "../context/definitions.js";
import type { ContextLocation } from "../context/location.js";
import { unsupported } from "../context/vocabulary.js";
import type { BeanScope, Callback, PlannedBean, PlannedProperty, Value } from "../plan.js";
import { placeArguments } from "./arguments.js";
import { Budget, MAX_BEANS, MAX_WEIGHT, TooLarge } from "./budget.js";
import { BeanClasses, type BeanClass } from "./classes.js";
import { Edge } from "./edge.js";
import { withParents } from "./inherit.js";
import { signatureOf, sitesOf, withFields, type Signature } from "./takers.js";
import { ABSENT, placeOf, ValueLinker } from "./values.js";

const SCOPES: Readonly<Record<ScopeName, BeanScope>> = {
  STATELESS: "owned",
  COMPOSITE: "singleton",
  REQUEST: "request",
  CONVERSATION: "conversation",
};

/** Matches a context's definitions with their classes, and reports all that does not fit. */
export class Linker {
  readonly classes: BeanClasses;
  readonly edge: Edge;
  /** Top-level beans come first. One that has a problem may be missing. */
  readonly beans: (PlannedBean | undefined)[] = [];
  private readonly pending: BeanDefinition[];
  private readonly indexes: ReadonlyMap<string, number>;
  readonly monitor: Reporter;
  private readonly budget = new Budget();
  private readonly values: ValueLinker;
  private readonly inherited = new Map<BeanDefinition, BeanDefinition | undefined>();

  constructor(
    private readonly definitions: Definitions,
    private readonly source: ContextLocation,
  ) {
    this.monitor = source.context.monitor;
    this.classes = new BeanClasses(source);
    this.edge = new Edge(definitions, this.monitor);
    this.pending = [...definitions.beans.values()].filter(({ isAbstract }) => !isAbstract);
    this.indexes = new Map(this.pending.map(({ name }, index) => [name, index]));
    const beans = {
      indexOf: this.indexOf.bind(this),
      addInner: (bean: BeanDefinition) => this.pending.push(bean) - 1,
      isConstructed: (index: number) => this.constructed(this.pending[index]) !== undefined,
    };
    this.values = new ValueLinker(definitions, source.context, beans, this.edge, this.budget);
  }

  async link(): Promise<void> {
    const { definitions, monitor } = this;
    // Inner beans join the list as they are met.
    for (const [index, definition] of this.pending.entries()) {
      try {
        if (index === MAX_BEANS) throw new TooLarge();
        const bean = this.whole(definition);
        this.beans.push(bean && (await this.bean(bean, index >= this.indexes.size)));
      } catch (error) {
        if (!(error instanceof TooLarge)) throw error;
        const message = `With what its beans inherit, the context has over ${MAX_BEANS} beans or ${MAX_WEIGHT} values.`;
        monitor.error(
          "SpringContextTooLarge",
          definition.location,
          message,
          "Split it into several components.",
        );
        return;
      }
    }
    for (const { name, location } of definitions.aliases.values()) this.edge.requireKnown(name, location);
  }

  /** Undefined after reporting that it is no bean that can be made. */
  indexOf(given: string, location: Location): number | undefined {
    const name = canonicalName(this.definitions, given);
    const index = this.indexes.get(name);
    if (index !== undefined) return index;
    const { beans, references, properties } = this.definitions;
    if (beans.has(name)) this.edge.reportUnknown(given, location, `The bean "${given}" is abstract.`);
    else if (references.has(name) || properties.has(name))
      this.edge.reportUnknown(
        given,
        location,
        `"${given}" is the component's, and only a bean will do here.`,
      );
    else this.edge.reportUnknown(given, location);
    return undefined;
  }

  private whole(bean: BeanDefinition): BeanDefinition | undefined {
    if (!this.inherited.has(bean))
      this.inherited.set(bean, withParents(bean, this.definitions, this.edge, this.monitor));
    return this.inherited.get(bean);
  }

  /** With what it inherits, unless a factory makes it or nothing does. */
  private constructed(given: BeanDefinition | undefined): BeanDefinition | undefined {
    const bean = given?.isAbstract === false ? this.whole(given) : undefined;
    return bean?.factoryMethod === undefined ? bean : undefined;
  }

  /** The class of the bean that a value is, where that is certain. */
  private async classOf(value: ValueDefinition): Promise<BeanClass | undefined> {
    const { definitions } = this;
    const named =
      value.kind === "ref" ? definitions.beans.get(canonicalName(definitions, value.name)) : undefined;
    const bean = this.constructed(value.kind === "bean" ? value.bean : named);
    return bean?.className === undefined
      ? undefined
      : this.classes.load(bean.className, undefined, bean.location);
  }

  private async bean(bean: BeanDefinition, isInner: boolean): Promise<PlannedBean> {
    const { name, className, factoryBean, factoryMethod, location } = bean;
    this.budget.spend(bean.args.length + bean.properties.length + bean.dependsOn.length);
    if ((factoryBean === undefined ? className : factoryMethod) === undefined) {
      const remedy = "Give it a class, a parent that has one, or a factory-bean and a factory-method.";
      this.monitor.error(
        "InvalidSpringContext",
        location,
        `Nothing says how to make the bean "${name}".`,
        remedy,
      );
    }
    const type =
      className === undefined || factoryBean !== undefined
        ? undefined
        : await this.classes.load(className, factoryMethod, location);
    const model = type?.model;
    const members = (model?.sites.length ?? 0) + (model?.construction.parameters.length ?? 0);
    this.budget.spendSteps(members * (1 + bean.properties.length + bean.args.length));
    // A factory may return an instance of any class.
    const certain = factoryMethod === undefined ? model : undefined;
    return {
      name,
      place: placeOf(this.source.context, location),
      model: type?.index,
      scope: isInner
        ? "owned"
        : (bean.scope ?? (model?.marks.includes("Scope") ? SCOPES[model.scope] : "singleton")),
      isLazy: bean.isLazy && model?.isEager !== true,
      factoryBean: factoryBean === undefined ? undefined : this.indexOf(factoryBean, location),
      factoryMethod: factoryMethod ?? model?.construction.factory,
      dependsOn: bean.dependsOn.flatMap((each) => this.indexOf(each, location) ?? []),
      args: await this.args(bean, model),
      properties: this.properties(bean, model, certain),
      init: this.callback(bean.initMethod, bean.defaultInitMethod, certain, location),
      destroy: this.callback(bean.destroyMethod, bean.defaultDestroyMethod, certain, location),
    };
  }

  private callback(
    named: string | undefined,
    standard: string | undefined,
    model: ClassModel | undefined,
    location: Location,
  ): Callback | undefined {
    const method = named ?? standard;
    if (!method) return undefined;
    if (method === "(inferred)") unsupported(this.monitor, location, "an inferred destroy method");
    else if (named !== undefined && model) this.requireMethod(model, method, location);
    return { method, isOptional: named === undefined };
  }

  private requireMethod({ name, methods }: ClassModel, method: string, location: Location): void {
    if (methods.includes(method)) return;
    const remedy = methods.length > 0 ? didYouMean(method, methods) : "Add it.";
    this.monitor.error("BeanMethodNotFound", location, `${name} has no method "${method}".`, remedy);
  }

  /** Undefined where only the factory, once it is made, can tell. */
  private async factorySignature({
    factoryBean,
    factoryMethod,
    location,
  }: BeanDefinition): Promise<Signature | undefined> {
    if (factoryBean === undefined || factoryMethod === undefined) return undefined;
    const factory = await this.classOf({ kind: "ref", name: factoryBean, location });
    if (factory === undefined) return undefined;
    this.requireMethod(factory.model, factoryMethod, location);
    const contract = await this.classes.contractOf(factory, location);
    return contract && signatureOf(contract, factoryMethod);
  }

  private async args(bean: BeanDefinition, model: ClassModel | undefined): Promise<Value[]> {
    const { args, location } = bean;
    const own = model?.construction.parameters.map((parameter) => withFields(parameter, model));
    const signature =
      model && own ? { name: model.name, parameters: own } : await this.factorySignature(bean);
    // Its class is missing, which has been reported.
    if (signature === undefined && bean.factoryBean === undefined)
      return args.map(({ value }) => this.values.written(value, {}));
    const typeNames = new Map<Setting, readonly string[] | undefined>();
    for (const arg of args) typeNames.set(arg, (await this.classOf(arg.value))?.model.interfaceNames);
    return placeArguments(args, signature, typeNames, this.monitor).map((arg, index) => {
      const parameter = signature?.parameters[index];
      if (arg) return this.values.written(arg.value, parameter ?? {});
      if (own?.[index]?.isIdentified) return this.values.decorated(own[index], location);
      if (signature && parameter?.mayBeOmitted === false) {
        const message = `Nothing is given for the parameter "${parameter.name}" of ${signature.name}.`;
        this.monitor.error("NoConstructorException", location, message, "Add a <constructor-arg>.");
      }
      return ABSENT;
    });
  }

  private properties(
    bean: BeanDefinition,
    model: ClassModel | undefined,
    certain: ClassModel | undefined,
  ): PlannedProperty[] {
    const taken = new Set<string | undefined>(
      model?.construction.parameters.filter(({ isIdentified }) => isIdentified).map(({ name }) => name),
    );
    const written = bean.properties.map((setting): PlannedProperty => {
      const { name = "", value } = setting;
      const namesakes = model
        ? sitesOf(model).filter((site) => site.name === name || site.member === name)
        : [];
      const site = namesakes.find(({ isMethod }) => isMethod) ?? namesakes[0];
      const taker = namesakes.find(({ role }) => role) ?? site;
      for (const each of namesakes) taken.add(each.name);
      if (site === undefined && certain) this.reportNoSetter(setting, certain);
      return {
        name,
        site: certain && site && { member: site.member, isMethod: site.isMethod },
        isDecorated: false,
        value: this.values.written(value, taker && model ? withFields(taker, model) : {}),
      };
    });
    const decorated = (model?.sites ?? [])
      .filter(({ role, name }) => role !== undefined && !taken.has(name))
      .map((site) => ({
        name: site.name,
        site: { member: site.member, isMethod: site.isMethod },
        isDecorated: true,
        value: this.values.decorated(withFields(site, model as ClassModel), bean.location),
      }));
    return [...decorated, ...written];
  }

  private reportNoSetter({ name, location }: Setting, model: ClassModel): void {
    if (name === undefined) return;
    if (/[.[]/.test(name)) {
      unsupported(this.monitor, location, `nested property paths ("${name}")`);
      return;
    }
    const known = sitesOf(model).map((site) => site.name);
    const message = `${model.name} has no setter or field "${name}".`;
    this.monitor.error(
      "BeanPropertyNotFound",
      location,
      message,
      known.length > 0 ? didYouMean(name, known) : "Declare one.",
    );
  }
}
