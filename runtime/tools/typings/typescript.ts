import type {
  Contract,
  DataType,
  NamedTypes,
  Operation,
  RecordType,
  ScalarKind,
} from "../../core/contracts/contract.js";
import { Declarations } from "./declarations.js";
import { Names, NOTICE, quote } from "./names.js";

const SCALARS: Readonly<Record<ScalarKind | "any" | "null", string>> = {
  any: "unknown",
  null: "null",
  boolean: "boolean",
  string: "string",
  number: "number",
  int: "number",
  double: "number",
  long: "number | bigint",
  bigint: "bigint",
  decimal: "string",
  date: "Date",
  bytes: "Uint8Array",
};
const TYPES_IN_USE = ["Date", "Uint8Array", "Set", "Map", "Services", "DomainServices", "AddedServices"];
const KEYWORDS =
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null package
  private protected public return static super switch this throw true try typeof var void while with yield`.split(
    /\s+/,
  );

const keyOf = (name: string) => (/^[A-Za-z_]\w*$/.test(name) ? name : quote(name));
const members = (lines: readonly string[]) => `{\n${lines.map((line) => `  ${line};\n`).join("")}}`;

/** A declaration file that adds the services to `Services` of "pienza". Those of an added contribution are only exported. */
export function typeScriptTypings(services: ReadonlyMap<string, Contract>, isAdded: boolean): string {
  return new TypeScriptFile(TYPES_IN_USE).text(services, isAdded);
}

class TypeScriptFile extends Declarations {
  text(services: ReadonlyMap<string, Contract>, isAdded: boolean): string {
    const entries = [...services].map(([name, each]) => `${keyOf(name)}: ${this.nameOfContract(each)}`);
    const exports = isAdded
      ? [`export interface AddedServices ${members(entries)}`]
      : [
          // Inside the augmentation, a user's "Problem" would mean the one that Pienza exports.
          `export interface DomainServices ${members(entries)}`,
          'declare module "pienza" {\n  interface Services extends DomainServices {}\n}',
        ];
    const blocks = [`// ${NOTICE}\nimport "pienza";`, ...this.written(), ...exports];
    return `${blocks.join("\n\n")}\n`;
  }

  protected declareContract(name: string, { operations, types }: Contract): string {
    const lines = operations.map((each) => `${keyOf(each.name)}: ${this.signature(each, types)}`);
    return `export interface ${name} ${members(lines)}`;
  }

  protected declareType(name: string, type: DataType, types: NamedTypes): string {
    return `export type ${name} = ${this.spell(type, types)};`;
  }

  private signature({ parameters, rest, result }: Operation, types: NamedTypes): string {
    const names = new Names(KEYWORDS);
    const lastRequired = parameters.findLastIndex(({ isOptional }) => !isOptional);
    const list = parameters.map(({ name, type, isOptional }, index) => {
      const spelled = (type.kind === "array" ? "readonly " : "") + this.spell(type, types);
      if (index > lastRequired) return `${names.claim(name)}?: ${spelled}`;
      return `${names.claim(name)}: ${spelled}${isOptional ? " | undefined" : ""}`;
    });
    if (rest)
      list.push(`...${names.claim(rest.name)}: ${this.spell({ kind: "array", item: rest.type }, types)}`);
    const returned = result
      ? this.spell(result.type, types) + (result.isOptional ? " | undefined" : "")
      : "void";
    return `(${list.join(", ")}) => ${returned}`;
  }

  private spell(type: DataType, types: NamedTypes): string {
    const spell = (inner: DataType) => this.spell(inner, types);
    switch (type.kind) {
      case "named":
        return this.nameOfType(type.name, types);
      case "enum":
        return (
          type.values.map((value) => (typeof value === "string" ? quote(value) : value)).join(" | ") ||
          "never"
        );
      case "nullable":
        return `${spell(type.type)} | null`;
      case "union":
        return type.options.map(spell).join(" | ");
      case "array": {
        const item = spell(type.item);
        return item.includes("|") ? `(${item})[]` : `${item}[]`;
      }
      case "tuple":
        return `[${type.items.map(spell).join(", ")}]`;
      case "set":
        return `Set<${spell(type.item)}>`;
      case "map":
        return `Map<${spell(type.key)}, ${spell(type.value)}>`;
      case "record":
        return this.record(type, types);
      default:
        return SCALARS[type.kind];
    }
  }

  private record({ fields, rest }: RecordType, types: NamedTypes): string {
    const lines = fields.map(
      ({ name, type, isOptional }) => `${keyOf(name)}${isOptional ? "?" : ""}: ${this.spell(type, types)}`,
    );
    // An index signature must admit the named fields too.
    if (rest) lines.push(`[key: string]: ${fields.length > 0 ? "unknown" : this.spell(rest, types)}`);
    return `{ ${lines.join("; ")} }`;
  }
}
