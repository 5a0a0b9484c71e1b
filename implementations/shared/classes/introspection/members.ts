import type { ClassBody, Decorator, Node } from "@babel/types";
import type { Place } from "../model.js";
import { nameOf, placeOf, withoutTypes } from "../syntax.js";
import type { ClassValue, Evaluator } from "./evaluator.js";
import type { ModuleScope } from "./module-scope.js";

/** One member of one class, without the differences between its syntactic forms. */
export interface Member {
  /** Undefined for a `#name` or a computed one. */
  readonly name: string | undefined;
  readonly kind: "field" | "method" | "get" | "set" | "constructor";
  readonly scope: ModuleScope;
  readonly place: Place;
  readonly isStatic: boolean;
  readonly isPublic: boolean;
  readonly isOptional: boolean;
  readonly holdsFunction: boolean;
  /** The annotation or initial value of a field, or of a method's first parameter. */
  readonly typeNode: Node | undefined;
  readonly parameters: readonly Parameter[];
  readonly decorators: readonly Decorator[];
}

export interface Parameter {
  /** Undefined for a pattern. */
  readonly name: string | undefined;
  readonly place: Place;
  readonly isRequired: boolean;
  readonly isRest: boolean;
  readonly isField: boolean;
  readonly typeNode: Node | undefined;
  readonly decorators: readonly Decorator[];
}

function parameterOf(outer: Node, path: string): Parameter {
  const node = outer.type === "TSParameterProperty" ? outer.parameter : outer;
  const [target, initial] = node.type === "AssignmentPattern" ? [node.left, node.right] : [node, undefined];
  const isOptional = "optional" in target && target.optional === true;
  return {
    name: nameOf(target),
    place: placeOf(path, target),
    isRest: node.type === "RestElement",
    isField: outer.type === "TSParameterProperty",
    isRequired: initial === undefined && !isOptional && node.type !== "RestElement",
    typeNode: ("typeAnnotation" in target ? target.typeAnnotation : undefined) ?? initial,
    decorators: [...new Set([outer, node, target])].flatMap((each) =>
      "decorators" in each ? (each.decorators ?? []) : [],
    ),
  };
}

type Declaration = Exclude<ClassBody["body"][number], { type: "StaticBlock" | "TSIndexSignature" }>;

function shapeOf(
  node: Declaration,
  path: string,
): Pick<Member, "kind" | "parameters" | "typeNode" | "holdsFunction"> {
  if ("params" in node) {
    const parameters = node.params.map((parameter) => parameterOf(parameter, path));
    return {
      kind: node.kind ?? "method",
      parameters,
      typeNode: parameters[0]?.typeNode,
      holdsFunction: false,
    };
  }
  const value = node.value ?? undefined;
  const holdsFunction = value !== undefined && withoutTypes(value).type.endsWith("FunctionExpression");
  return { kind: "field", parameters: [], typeNode: node.typeAnnotation ?? value, holdsFunction };
}

export async function membersOf(
  { node: { body }, scope }: ClassValue,
  evaluator: Evaluator,
): Promise<Member[]> {
  const members: Member[] = [];
  for (const node of body.body) {
    if (node.type === "StaticBlock" || node.type === "TSIndexSignature") continue;
    const access = "accessibility" in node ? node.accessibility : undefined;
    members.push({
      ...shapeOf(node, scope.path),
      name: await evaluator.keyOf(node.key, "computed" in node && node.computed === true, scope),
      scope,
      place: placeOf(scope.path, node.key),
      isStatic: node.static === true,
      isPublic: access !== "private" && access !== "protected",
      isOptional: "optional" in node && node.optional === true,
      decorators: node.decorators ?? [],
    });
  }
  return members;
}
