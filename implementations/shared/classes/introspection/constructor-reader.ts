import type { Diagnostics } from "../diagnostic.js";
import {
  ROLES,
  type Construction,
  type ConstructorParameter,
  type InjectionSite,
  type Injectable,
  type ValueType,
} from "../model.js";
import { misplaced, type Mark } from "./marks.js";
import type { Member } from "./members.js";
import type { TypeReader } from "./value-type.js";

/** A constructor or a static method, with our decorators on each of its parameters. */
export interface Maker {
  readonly member: Member;
  readonly parameterMarks: readonly (readonly Mark[])[];
}

/** What a member or a parameter takes, given the decorator on it. */
export function injectableOf(
  mark: Mark | undefined,
  implied: Pick<Injectable, "name" | "place">,
  type: ValueType,
  isOptional: boolean,
): Injectable {
  const role = mark && ROLES[mark.decorator];
  return {
    name: (role === "callback" ? undefined : mark?.names[0]) ?? implied.name,
    role,
    isRequired: mark?.required ?? (role === "reference" && !isOptional),
    type: { ...type, isMany: mark?.many ?? type.isMany },
    place: implied.place,
  };
}

/** Finds how a class is made. It is shown each class of the lineage, the furthest base first. */
export class ConstructorReader {
  private constructorMaker: Maker | undefined;
  private marked: { readonly mark: Mark; readonly factory: Maker | undefined }[] = [];
  private ownMarks = 0;
  private imposed: Maker | undefined;

  constructor(
    private readonly types: TypeReader,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** A base's factory makes the base, and its names fit only its own constructor. */
  beginClass(hasConstructor: boolean): void {
    this.marked = hasConstructor ? [] : this.marked.filter(({ factory }) => factory === undefined);
    this.ownMarks = 0;
  }

  addConstructor(maker: Maker): void {
    this.constructorMaker = maker;
  }

  /** Overrules the marks. */
  choose(factory: Maker): void {
    this.imposed = factory;
  }

  addMark(mark: Mark, factory?: Maker): void {
    if (this.ownMarks++ === 0) this.marked = [];
    this.marked.push({ mark, factory });
  }

  async read(className: string, sites: readonly InjectionSite[]): Promise<Construction> {
    const [chosen, second] = this.marked.filter(
      ({ factory }) => !this.imposed || factory?.member === this.imposed.member,
    );
    if (second) {
      const where = this.marked.map(({ factory }) =>
        factory ? `"${factory.member.name ?? ""}"` : "the class",
      );
      const message = `${className} has more than one @Constructor: on ${where.join(" and on ")}.`;
      this.diagnostics.error("DuplicateConstructorException", second.mark.place, message, "Keep one.");
      return { factory: undefined, parameters: [] };
    }
    const factory = this.imposed ?? chosen?.factory;
    const maker = factory ?? this.constructorMaker;
    const names = chosen?.mark.names ?? [];
    const declared = maker?.member.parameters.filter(({ isRest }) => !isRest) ?? [];
    const needed = declared.findLastIndex(({ isRequired }) => isRequired) + 1;
    if (chosen && names.length > 0 && (names.length > declared.length || names.length < needed)) {
      const message = `@Constructor of ${className} gives ${names.length} name(s) for ${declared.length} parameter(s).`;
      this.diagnostics.error(
        "InvalidConstructorException",
        chosen.mark.place,
        message,
        "Give one name for each.",
      );
    }
    const parameters: ConstructorParameter[] = [];
    for (const [index, { name, place, typeNode, isRequired, isField }] of declared.entries()) {
      const mark = this.soleMark(maker?.parameterMarks[index] ?? []);
      const given = names[index];
      const type = await this.types.read(typeNode, (maker as Maker).member.scope);
      const own = injectableOf(mark, { name: given ?? name ?? `#${index + 1}`, place }, type, !isRequired);
      if (given !== undefined && own.name !== given) {
        const message = `@Constructor calls this parameter "${given}", and its own decorator "${own.name}".`;
        this.diagnostics.error("InvalidConstructorException", place, message, "Use one name.");
      }
      const namesakes = sites.filter((site) => site.name === given && site.role !== undefined);
      const member = mark === undefined && namesakes.length === 1 ? namesakes[0] : undefined;
      parameters.push({
        ...own,
        ...(member && { role: member.role, isRequired: member.isRequired, type: member.type }),
        isIdentified: mark !== undefined || given !== undefined,
        mayBeOmitted: !isRequired,
        isField,
      });
    }
    return { factory: factory?.member.name, parameters };
  }

  private soleMark(marks: readonly Mark[]): Mark | undefined {
    for (const [index, mark] of marks.entries()) {
      if (ROLES[mark.decorator] === undefined)
        misplaced(this.diagnostics, mark, "a parameter", "Put it on the class or a method.");
      else if (index > 0)
        misplaced(this.diagnostics, mark, "a parameter that is injected already", "Keep one decorator.");
    }
    return marks[0];
  }
}
