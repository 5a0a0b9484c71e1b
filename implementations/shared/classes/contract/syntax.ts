import type { Node } from "@babel/types";
import type { DataType } from "../../../../runtime/spi.js";
import type { ModuleScope } from "../introspection/module-scope.js";
import type { TypeNode } from "./type-names.js";

/** Where a type is written: its file, and what the type parameters around it stand for. */
export interface Site {
  readonly scope: ModuleScope;
  readonly bound: ReadonlyMap<string, DataType>;
}

/** A name that may have type arguments. */
export interface Use {
  readonly name: Node;
  readonly args: readonly Node[];
}

export const siteIn = (scope: ModuleScope): Site => ({ scope, bound: new Map() });

export const argumentsIn = (holder: Node | null | undefined): readonly Node[] =>
  holder?.type === "TSTypeParameterInstantiation" ? holder.params : [];

/** The type within an annotation or parentheses. */
export function bare(node: Node): Node {
  return node.type === "TSTypeAnnotation" || node.type === "TSParenthesizedType"
    ? bare(node.typeAnnotation)
    : node;
}

export function basesOf(node: TypeNode): Use[] {
  if (node.type === "TSInterfaceDeclaration")
    return (node.extends ?? []).map((base) => ({
      name: base.expression,
      args: argumentsIn(base.typeParameters),
    }));
  if (!("superClass" in node) || !node.superClass) return [];
  return [{ name: node.superClass, args: argumentsIn(node.superTypeParameters) }];
}

/** The public instance members of an interface or a class, with the fields that its constructor declares. */
export function publicMembersOf(node: TypeNode): Node[] {
  const members: Node[] =
    node.type === "TSEnumDeclaration" || node.type === "TSTypeAliasDeclaration" ? [] : node.body.body;
  return members
    .flatMap((member) =>
      member.type === "ClassMethod" && member.kind === "constructor"
        ? member.params.filter(({ type }) => type === "TSParameterProperty")
        : [member],
    )
    .filter((member) => {
      const access = "accessibility" in member ? member.accessibility : undefined;
      const isStatic = member.type === "StaticBlock" || ("static" in member && member.static);
      return !isStatic && !member.type.startsWith("ClassPrivate") && (access ?? "public") === "public";
    });
}

/** A parameter or a field. */
export interface Slot {
  readonly target: Node;
  readonly annotation: Node | undefined;
  readonly initial: Node | undefined;
  readonly isOptional: boolean;
}

export function slotOf(outer: Node): Slot {
  const node = outer.type === "TSParameterProperty" ? outer.parameter : outer;
  const target = node.type === "AssignmentPattern" ? node.left : node;
  const value = node.type === "ClassProperty" ? (node.value ?? undefined) : undefined;
  return {
    target: "key" in target ? target.key : target.type === "RestElement" ? target.argument : target,
    annotation: ("typeAnnotation" in target ? target.typeAnnotation : undefined) ?? undefined,
    initial: node.type === "AssignmentPattern" ? node.right : value,
    isOptional: "optional" in target && target.optional === true,
  };
}
