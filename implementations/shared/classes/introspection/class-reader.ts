import type { Decorator } from "@babel/types";
import { didYouMean } from "../../../../runtime/spi.js";
import type { Diagnostics } from "../diagnostic.js";
import {
  isConfigured,
  ROLES,
  type ClassModel,
  type DataBindingMark,
  type InjectionSite,
  type Lifetime,
  type ScopeName,
} from "../model.js";
import { isInPackage, placeOf } from "../syntax.js";
import { ConstructorReader, injectableOf, type Maker } from "./constructor-reader.js";
import { InterfaceReader } from "./interfaces.js";
import type { ClassValue, Evaluator } from "./evaluator.js";
import { misplaced, readMarks, SCOPE_NAMES, type Mark } from "./marks.js";
import { membersOf, type Member } from "./members.js";
import type { ModuleScope } from "./module-scope.js";
import { RecordReader } from "./record-reader.js";
import { ServiceReader } from "./service-reader.js";
import { TypeReader } from "./value-type.js";

const OPERATION_DECORATORS = ["OneWay", "EndsConversation", "AllowsPassByReference"];

/** As in JavaBeans, `setTax` gives "tax" and `setURL` gives "URL". */
function nameInSetter(method: string): string | undefined {
  const name = /^set(\P{Ll}.*)$/u.exec(method)?.[1];
  if (name === undefined || /^\p{Lu}{2}/u.test(name)) return name;
  return name.charAt(0).toLowerCase() + name.slice(1);
}

/** Builds the model of one class from its bases down, so that a subclass has the last word. */
export class ClassReader {
  private scope: ScopeName = "STATELESS";
  private eagerMark: Mark | undefined;
  private lifetime: Lifetime = {};
  private readonly types: TypeReader;
  private readonly services: ServiceReader;
  private readonly constructors: ConstructorReader;
  /** By member. */
  private readonly sites = new Map<string, InjectionSite>();
  private readonly callbacks = { Init: new Set<string>(), Destroy: new Set<string>() };
  private readonly methods = new Set<string>();
  private readonly hidden = new Set<string>();
  private readonly functionFields = new Set<string>();
  private readonly databindings: DataBindingMark[] = [];
  private readonly marks = new Set<string>();

  constructor(
    private readonly evaluator: Evaluator,
    private readonly diagnostics: Diagnostics,
    private readonly factory?: string,
  ) {
    const interfaces = new InterfaceReader(evaluator);
    this.types = new TypeReader(evaluator, interfaces);
    this.services = new ServiceReader(evaluator, interfaces);
    this.constructors = new ConstructorReader(this.types, diagnostics);
  }

  async read(type: ClassValue, exportName: string): Promise<ClassModel> {
    const name = type.node.id?.name ?? (exportName === "default" ? "The default class" : exportName);
    const place = placeOf(type.scope.path, type.node.id ?? type.node);
    if ("abstract" in type.node && type.node.abstract && this.factory === undefined) {
      this.diagnostics.error("InvalidClass", place, `${name} is abstract.`, "Name a subclass of it.");
    }
    for (const ancestor of await this.lineage(type)) await this.readClass(ancestor);
    if (this.eagerMark && this.scope !== "COMPOSITE") {
      this.diagnostics.add({
        severity: "warning",
        messageId: "InvalidDecorator",
        place: this.eagerMark.place,
        message: `@EagerInit has no effect on ${name}, whose scope is ${this.scope}.`,
        remedy: 'Add @Scope("COMPOSITE").',
      });
    }
    const sites = this.distinctSites();
    const services = this.services.read(name, this.scope === "CONVERSATION");
    const construction = await this.constructors.read(name, sites);
    const properties = [...sites, ...construction.parameters].filter(
      ({ role }) => role === undefined || role === "property",
    );
    return {
      name,
      place,
      exportName,
      scope: this.scope,
      isEager: this.eagerMark !== undefined && this.scope === "COMPOSITE",
      conversationLifetime: this.lifetime,
      ...services,
      construction,
      records: await new RecordReader(this.evaluator, this.types).read(properties.map(({ type }) => type)),
      sites,
      databindings: this.databindings,
      initMethods: [...this.callbacks.Init],
      destroyMethods: [...this.callbacks.Destroy].reverse(),
      methods: [...this.methods],
      hidden: [...this.hidden],
      functionFields: [...this.functionFields],
      marks: [...this.marks],
    };
  }

  /** The class and the bases whose source can be read, the furthest first. */
  private async lineage(type: ClassValue): Promise<ClassValue[]> {
    const lineage = [type];
    for (let heir = type; heir.node.superClass;) {
      const place = placeOf(heir.scope.path, heir.node.superClass);
      let base = await this.evaluator.evaluate(heir.node.superClass, heir.scope);
      if (base.kind === "module") base = (await this.evaluator.exported(base.scope, "default")) ?? base;
      if (base.kind === "unknown" && !isInPackage(place.file)) {
        const message = "The base class is computed, so its decorators and private methods cannot be known.";
        this.diagnostics.error("NotStaticallyKnown", place, message, "Extend a class by its name.");
      }
      if (base.kind !== "class") break;
      const { node } = base;
      if (lineage.some((known) => known.node === node)) {
        this.diagnostics.error("InvalidClass", place, "The class extends itself.", "Break the circle.");
        break;
      }
      lineage.unshift((heir = base));
    }
    return lineage;
  }

  private async readClass(type: ClassValue): Promise<void> {
    const members = await membersOf(type, this.evaluator);
    this.constructors.beginClass(members.some(({ kind }) => kind === "constructor"));
    await this.services.addInterfaces(type);
    for (const mark of await this.marksOf(type.node.decorators, type.scope)) {
      this.marks.add(mark.decorator);
      if (!(await this.services.markClass(mark, type.node.id?.name))) this.markClass(mark);
    }
    const callbacks = new Set<string>();
    for (const member of members) {
      const marks = await this.marksOf(member.decorators, member.scope);
      const parameterMarks: Mark[][] = [];
      for (const { decorators } of member.parameters)
        parameterMarks.push(await this.marksOf(decorators, member.scope));
      const isFactory = member.isStatic && member.kind === "method" && member.name !== undefined;
      const isChosen = isFactory && member.name === this.factory;
      if (isChosen) this.constructors.choose({ member, parameterMarks });
      if (
        isChosen ||
        member.kind === "constructor" ||
        (isFactory && marks.some(({ decorator }) => decorator === "Constructor"))
      ) {
        await this.readMaker({ member, parameterMarks }, marks);
        continue;
      }
      for (const mark of parameterMarks.flat()) {
        this.misplaced(
          mark,
          "a parameter of this method",
          "Put it on a field, a setter or a parameter of the constructor.",
        );
      }
      if (member.name !== undefined && !member.isStatic)
        await this.readMember(member.name, member, marks, callbacks);
      else
        for (const mark of marks) {
          this.misplaced(mark, "a static, #private or computed member", "Put it on a named instance member.");
        }
    }
  }

  private async readMaker(maker: Maker, marks: readonly Mark[]): Promise<void> {
    const { member, parameterMarks } = maker;
    const isConstructor = member.kind === "constructor";
    if (isConstructor) this.constructors.addConstructor(maker);
    for (const mark of [...marks, ...parameterMarks.flat()])
      this.marks.add(isConstructor ? mark.decorator : `${mark.decorator} ${member.name ?? ""}`);
    for (const mark of marks) {
      if (mark.decorator === "Constructor" && !isConstructor) this.constructors.addMark(mark, maker);
      else
        this.misplaced(mark, "a constructor or a factory", "Put it on the class or on an instance member.");
    }
    for (const [index, [mark]] of parameterMarks.entries()) {
      if (mark?.decorator !== "Callback") continue;
      const { interfaceModel } = await this.types.read(member.parameters[index]?.typeNode, member.scope);
      await this.services.addCallback(mark, interfaceModel);
    }
  }

  private markClass(mark: Mark): void {
    const { decorator, names, place, maxAge, maxIdleTime } = mark;
    if (decorator === "Constructor") this.constructors.addMark(mark);
    else if (decorator === "DataBinding") this.markDataBinding(mark);
    else if (decorator === "EagerInit") this.eagerMark = mark;
    else if (decorator === "ConversationAttributes") this.lifetime = { maxAge, maxIdleTime };
    else if (decorator === "Scope") {
      const [given = "STATELESS"] = names;
      const scope = SCOPE_NAMES.find((name) => name === given);
      if (scope) this.scope = scope;
      else
        this.diagnostics.error(
          "UnknownScope",
          place,
          `There is no scope "${given}".`,
          didYouMean(given, SCOPE_NAMES),
        );
    } else this.misplaced(mark, "a class", "Put it on a member.");
  }

  private markDataBinding({ names: [name], place }: Mark, member?: string): void {
    if (name !== undefined) this.databindings.push({ name, member, place });
    else
      this.diagnostics.error(
        "InvalidDecorator",
        place,
        "@DataBinding has no name.",
        'Write @DataBinding("xml"), say.',
      );
  }

  /** `callbacks` holds the lifecycle decorators that the member's class has used. */
  private async readMember(
    name: string,
    member: Member,
    marks: Mark[],
    callbacks: Set<string>,
  ): Promise<void> {
    if (member.isPublic) this.hidden.delete(name);
    else this.hidden.add(name);
    if (member.kind === "method" || member.holdsFunction) this.methods.add(name);
    if (member.holdsFunction) this.functionFields.add(name);
    const injections: Mark[] = [];
    for (const mark of marks) {
      const { decorator } = mark;
      this.marks.add(`${decorator} ${name}`);
      if (ROLES[decorator]) injections.push(mark);
      else if (decorator === "DataBinding") {
        if (marks.some((other) => ["Reference", "Callback"].includes(other.decorator)))
          this.markDataBinding(mark, name);
        else this.misplaced(mark, `"${name}"`, "Put it on the class, or beside @Reference.");
      } else if (OPERATION_DECORATORS.includes(decorator)) {
        if (member.kind === "method" || member.holdsFunction) this.services.markOperation(mark, name);
        else this.misplaced(mark, `"${name}"`, "Put it on an operation.");
      } else if (decorator !== "Init" && decorator !== "Destroy") {
        this.misplaced(
          mark,
          "an instance member",
          `Put it on the class${decorator === "Constructor" ? " or on a static method" : ""}.`,
        );
      } else if (member.kind !== "method" || member.parameters.some(({ isRequired }) => isRequired)) {
        this.misplaced(mark, `"${name}"`, "Put it on a method that takes no arguments.");
      } else if (callbacks.has(decorator)) {
        this.misplaced(mark, "a second method of one class", "Keep one, and call the other from it.");
      } else {
        callbacks.add(decorator);
        this.callbacks[decorator].add(name);
      }
    }
    const [mark, second] = injections;
    if (second) this.misplaced(second, `"${name}", which is injected already`, "Keep one decorator.");
    await this.readSite(name, member, mark);
  }

  private async readSite(name: string, member: Member, mark: Mark | undefined): Promise<void> {
    const isMethod = member.kind === "method";
    const takesValue = isMethod ? member.parameters.length === 1 : member.kind !== "get";
    if (mark && !takesValue) {
      this.misplaced(mark, `"${name}"`, "Put it on a field, a setter or a method with one parameter.");
      return;
    }
    const implied = isMethod ? nameInSetter(name) : name;
    if (!mark && (!takesValue || implied === undefined || member.holdsFunction || this.sites.get(name)?.role))
      return;
    const type = await this.types.read(member.typeNode, member.scope);
    if (mark?.decorator === "Callback") await this.services.addCallback(mark, type.interfaceModel);
    const injectable = injectableOf(
      mark,
      { name: implied ?? name, place: member.place },
      type,
      member.isOptional,
    );
    this.sites.set(name, { ...injectable, member: name, isMethod });
  }

  /** Of the undecorated members for one name, a `setX` method wins over the field that it sets. */
  private distinctSites(): InjectionSite[] {
    const distinct = new Map<string, InjectionSite>();
    for (const site of this.sites.values()) {
      const key = `${site.role ?? ""} ${site.name}`;
      const rival = distinct.get(key);
      if (rival && isConfigured(site.role)) this.duplicate(site, rival);
      const [winner, loser] = rival && !site.isMethod ? [rival, site] : [site, rival];
      const isTyped = (winner.type.xsd ?? winner.type.name) !== undefined || winner.type.isMany;
      distinct.set(key, isTyped || !loser ? winner : { ...winner, type: loser.type });
    }
    return [...distinct.values()];
  }

  private duplicate({ role, name, member, place }: InjectionSite, rival: InjectionSite): void {
    this.diagnostics.error(
      role === "reference" ? "DuplicateReferenceException" : "DuplicatePropertyException",
      place,
      `Both "${rival.member}" and "${member}" declare the ${String(role)} "${name}".`,
      "Give one of them another name.",
    );
  }

  private marksOf(decorators: readonly Decorator[] | null | undefined, scope: ModuleScope): Promise<Mark[]> {
    return readMarks(decorators, scope, this.evaluator, this.diagnostics);
  }

  private misplaced(mark: Mark, where: string, remedy: string): void {
    misplaced(this.diagnostics, mark, where, remedy);
  }
}
