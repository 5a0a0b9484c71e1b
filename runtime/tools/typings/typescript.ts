import type {
  Contract,
  DataType,
  HandleType,
  NamedTypes,
  Operation,
  RecordType,
  ScalarKind,
} from "../../core/contracts/contract.js";
import { cached } from "../../core/util/collections.js";
import { commonType, Declarations } from "./declarations.js";
import { Names, NOTICE, quote } from "./names.js";
import type { Global } from "./survey.js";
import { HOST, opposite, type Way } from "./way.js";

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
const TYPES_IN_USE = [
  "Date",
  "Uint8Array",
  "Set",
  "Map",
  "Promise",
  "AsyncIterable",
  "Generator",
  "Disposable",
  "Services",
  "DomainServices",
  "AddedServices",
];
const KEYWORDS =
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null package
  private protected public return static super switch this throw true try typeof var void while with yield`.split(
    /\s+/,
  );

const keyOf = (name: string) => (/^[A-Za-z_]\w*$/.test(name) ? name : quote(name));
const members = (lines: readonly string[]) => `{\n${lines.map((line) => `  ${line};\n`).join("")}}`;

const asItIs = (result: string) => result;
const promised = (result: string) => `Promise<${result}>`;
/** What byReference() gives has promises, and a script may pass on a handle that has none. */
const eitherWay = (result: string) => `${result} | Promise<${result}>`;
const resultIn = ({ isSent, isAsync }: Way) => (isSent ? eitherWay : isAsync ? promised : asItIs);

const common = (spellings: readonly string[]) => commonType(spellings) ?? "any";

/** A declaration file for the references and properties that JavaScript scripts have as globals. */
export const scriptTypings = (globals: readonly Global[]): string =>
  new TypeScriptFile(TYPES_IN_USE).scripts(globals);

/** A declaration file that adds the services to `Services` of "pienza". Those of an added contribution are only exported. */
export function typeScriptTypings(services: ReadonlyMap<string, Contract>, isAdded: boolean): string {
  return new TypeScriptFile(TYPES_IN_USE).text(services, isAdded);
}

class TypeScriptFile extends Declarations {
  text(services: ReadonlyMap<string, Contract>, isAdded: boolean): string {
    const entries = [...services].map(([name, each]) => `${keyOf(name)}: ${this.nameOfContract(each, HOST)}`);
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

  scripts(globals: readonly Global[]): string {
    const spellings = new Map<string, Set<string>>();
    for (const each of globals)
      if (keyOf(each.name) === each.name && !KEYWORDS.includes(each.name))
        cached(spellings, each.name, () => new Set()).add(this.global(each));
    const lines = [...spellings].map(([name, all]) => `const ${name}: ${common([...all])}`);
    const blocks = [`// ${NOTICE}\nimport "pienza";`, ...this.written(), `declare global ${members(lines)}`];
    return `${blocks.join("\n\n")}\n`;
  }

  protected declareContract(name: string, { operations, types }: Contract, way: Way): string {
    // ServiceProxy adds the host's promises.
    const gives = way === HOST ? asItIs : resultIn(way);
    const lines = operations.map((each) => `${keyOf(each.name)}: ${this.signature(each, types, way, gives)}`);
    return `export interface ${name} ${members(lines)}`;
  }

  protected declareType(name: string, type: DataType, types: NamedTypes, way: Way): string {
    return `export type ${name} = ${this.spell(type, types, way)};`;
  }

  private global(global: Global): string {
    if (global.kind === "property") return this.spell(global.type, {}, HOST);
    const target = common(
      global.contracts.map((each) => (each ? this.nameOfContract(each, global.way) : "any")),
    );
    if (global.isMany) return `${target}[]`;
    return global.isOptional ? `${target} | null | undefined` : target;
  }

  private handle({ form, operations }: HandleType, types: NamedTypes, way: Way): string {
    const signature = (each: Operation) => this.signature(each, types, way, resultIn(way));
    const lines = operations?.map((each) => `${keyOf(each.name)}: ${signature(each)}`);
    const methods = lines ? `{ ${lines.join("; ")} }` : "any";
    if (form === "service") return `{ getService(): ${methods} }`;
    const [call] = operations ?? [];
    const target = form === "object" ? methods : call ? signature(call) : "(...args: any[]) => any";
    if (!way.isSent) return `(Disposable & (${target}))`;
    // From `_target`, TypeScript infers the parameters of what byReference() is given.
    const name = this.declare(`${form}Target`, (own) => `export type ${own} = ${target};`);
    return `(Disposable & ${name} & { readonly _target?: ${name} })`;
  }

  private signature(
    { parameters, rest, result }: Operation,
    types: NamedTypes,
    way: Way,
    gives: (result: string) => string,
  ): string {
    const names = new Names(KEYWORDS);
    const lastRequired = parameters.findLastIndex(({ isOptional }) => !isOptional);
    const list = parameters.map(({ name, type, isOptional }, index) => {
      const spelled = (type.kind === "array" ? "readonly " : "") + this.spell(type, types, opposite(way));
      if (index > lastRequired) return `${names.claim(name)}?: ${spelled}`;
      return `${names.claim(name)}: ${spelled}${isOptional ? " | undefined" : ""}`;
    });
    if (rest)
      list.push(
        `...${names.claim(rest.name)}: ${this.spell({ kind: "array", item: rest.type }, types, opposite(way))}`,
      );
    const returned = result
      ? this.spell(result.type, types, way) + (result.isOptional ? " | undefined" : "")
      : way.isSent
        ? "unknown"
        : "void";
    return `(${list.join(", ")}) => ${gives(returned)}`;
  }

  private spell(type: DataType, types: NamedTypes, way: Way): string {
    const spell = (inner: DataType) => this.spell(inner, types, way);
    switch (type.kind) {
      case "named":
        return this.nameOfType(type.name, types, way);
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
      case "handle":
        return this.handle(type, types, way);
      case "stream": {
        const item = spell(type.item);
        if (way.isSent) return `AsyncIterable<${item}> | Generator<${item}>`;
        return `${way.isAsync ? "AsyncIterable" : "Generator"}<${item}>`;
      }
      case "tuple":
        return `[${type.items.map(spell).join(", ")}]`;
      case "set":
        return `Set<${spell(type.item)}>`;
      case "map":
        return `Map<${spell(type.key)}, ${spell(type.value)}>`;
      case "record":
        return this.record(type, types, way);
      default:
        return SCALARS[type.kind];
    }
  }

  private record({ fields, rest }: RecordType, types: NamedTypes, way: Way): string {
    const lines = fields.map(
      ({ name, type, isOptional }) =>
        `${keyOf(name)}${isOptional ? "?" : ""}: ${this.spell(type, types, way)}`,
    );
    // An index signature must admit the named fields too.
    if (rest) lines.push(`[key: string]: ${fields.length > 0 ? "unknown" : this.spell(rest, types, way)}`);
    return `{ ${lines.join("; ")} }`;
  }
}
