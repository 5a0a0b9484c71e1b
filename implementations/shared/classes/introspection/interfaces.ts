import type { Node } from "@babel/types";
import type { Behaviour } from "../../../../runtime/spi.js";
import { Diagnostics } from "../diagnostic.js";
import type { InterfaceModel } from "../model.js";
import { behaviourOfOperation, combine } from "./behaviour.js";
import type { Evaluator, Value } from "./evaluator.js";
import { nameOfType, readMarks, type Mark } from "./marks.js";
import type { ModuleScope } from "./module-scope.js";

/** A decorator, or the JSDoc tag that stands for one where TypeScript allows none. */
type Tag = Pick<Mark, "decorator" | "names" | "types" | "scope">;

const TAG = /(?<=^\*+|\s)@([A-Z]\w+)(?:[ \t({"']{1,4}(?:@link )?([\w$.]+))?/g;

interface Shape {
  readonly members: readonly Node[];
  readonly bases: readonly Node[];
}

function shapeOf(node: Node): Shape | undefined {
  switch (node.type) {
    case "TSInterfaceDeclaration":
      return { members: node.body.body, bases: (node.extends ?? []).map(({ expression }) => expression) };
    case "ClassDeclaration":
    case "ClassExpression":
      return { members: node.body.body, bases: node.superClass ? [node.superClass] : [] };
    case "TSTypeAliasDeclaration":
      return node.typeAnnotation.type === "TSTypeLiteral"
        ? { members: node.typeAnnotation.members, bases: [] }
        : undefined;
    default:
      return undefined;
  }
}

/** Reads interfaces, object types and classes as the interfaces of services. */
export class InterfaceReader {
  private readonly known = new Map<Node, InterfaceModel | undefined>();

  constructor(private readonly evaluator: Evaluator) {}

  async read(value: Value): Promise<InterfaceModel | undefined> {
    const name = nameOfType(value);
    if (name === undefined || !("node" in value)) return undefined;
    const { node, scope } = value;
    const shape = shapeOf(node);
    if (shape === undefined || this.known.has(node)) return this.known.get(node);
    // What an interface finds if it leads back to itself.
    this.known.set(node, undefined);
    const bases: (InterfaceModel | undefined)[] = [];
    for (const base of shape.bases) bases.push(await this.read(await this.evaluator.evaluate(base, scope)));
    const behaviours: Behaviour[] = bases.flatMap((base) => base?.behaviour ?? []);
    const operations = bases.flatMap((base) => base?.operations ?? []);
    let isComplete = bases.every((base) => base?.operations);
    for (const member of shape.members) {
      if (member.type === "TSIndexSignature") isComplete = false;
      if (!("key" in member)) continue;
      const operation = await this.evaluator.keyOf(
        member.key,
        "computed" in member && member.computed === true,
        scope,
      );
      if (operation === undefined) continue;
      operations.push(operation);
      for (const { decorator } of await this.tagsOf(member, scope))
        behaviours.push(behaviourOfOperation(decorator, operation) ?? {});
    }
    const tags = await this.tagsOf(node, scope);
    const has = (wanted: string) => tags.some(({ decorator }) => decorator === wanted);
    const own: InterfaceModel = {
      name,
      bases: [...new Set(bases.flatMap((base) => (base ? [base.name, ...base.bases] : [])))],
      operations: isComplete ? [...new Set(operations)] : undefined,
      callbackOperations: bases.find((base) => base?.callbackOperations)?.callbackOperations,
      isRemotable: has("Remotable") || bases.some((base) => base?.isRemotable),
      behaviour: combine([...behaviours, { isConversational: has("Conversational") }]),
    };
    // Known before its callback is read, as two interfaces may each be the other's.
    this.known.set(node, own);
    const callback = tags.find(({ decorator }) => decorator === "Callback");
    if (callback === undefined) return own;
    const [callbackName] = callback.names;
    const interfaceModel = {
      ...own,
      callbackOperations:
        callbackName === undefined ? undefined : (await this.named(callbackName, callback))?.operations,
      behaviour: combine([own.behaviour, await this.callbackOf(callback)]),
    };
    this.known.set(node, interfaceModel);
    return interfaceModel;
  }

  /** The interface that a decorator names, in quotes or not, if there is one to be found. */
  async named(name: string, { types, scope }: Tag): Promise<InterfaceModel | undefined> {
    const simple = name.slice(name.lastIndexOf(".") + 1);
    return this.read(types.get(name) ?? (await this.evaluator.type(simple, scope)));
  }

  async callbackOf(tag: Tag, fallback?: InterfaceModel): Promise<Behaviour> {
    const [name] = tag.names;
    const interfaceModel = (name === undefined ? undefined : await this.named(name, tag)) ?? fallback;
    return { callback: { oneWay: interfaceModel?.behaviour.oneWay } };
  }

  private async tagsOf(node: Node, scope: ModuleScope): Promise<Tag[]> {
    // A class's faults are reported when it is read as a component.
    const decorators = "decorators" in node ? node.decorators : undefined;
    const tags: Tag[] = await readMarks(decorators, scope, this.evaluator, new Diagnostics());
    for (const { type, value } of node.leadingComments ?? []) {
      if (type !== "CommentBlock" || !value.startsWith("*")) continue;
      for (const [, decorator = "", name] of value.matchAll(TAG))
        tags.push({ decorator, names: name === undefined ? [] : [name], types: new Map(), scope });
    }
    return tags;
  }
}
