import {
  ANY,
  type Contract,
  type DataType,
  type HandleType,
  type NamedTypes,
  type Operation,
  type RecordType,
  type ScalarKind,
} from "../../core/contracts/contract.js";
import { append } from "../../core/util/collections.js";
import { commonType, Declarations } from "./declarations.js";
import { Names, NOTICE, quote } from "./names.js";
import type { Global } from "./survey.js";
import { HOST, opposite, type Way } from "./way.js";

// Every name of ours starts with "_". So it stays out of the scripts, and an operation "list" hides nothing.
const IMPORTS = ["builtins", "datetime", "decimal", "pienza", "typing"].map(
  (name) => `import ${name} as _${name}`,
);
const FOR_MYPY =
  "# Pyright finds it unasked. For mypy, write `from __builtins__ import *` under `if TYPE_CHECKING:`.";
/** What tells a handle from a bare function or object. */
const HELD = [
  "def __enter__(self) -> _typing.Self: ...",
  "def __exit__(self, *details: _builtins.object) -> None: ...",
];
const UNKNOWN = "_typing.Any";
const SCALARS: Readonly<Record<ScalarKind | "any" | "null", string>> = {
  any: UNKNOWN,
  null: "None",
  boolean: "_builtins.bool",
  string: "_builtins.str",
  number: "_builtins.float",
  double: "_builtins.float",
  int: "_builtins.int",
  long: "_builtins.int",
  bigint: "_builtins.int",
  decimal: "_decimal.Decimal",
  date: "_datetime.datetime",
  bytes: "_builtins.bytes",
};
const KEYWORDS =
  `False None True and as assert async await break class continue def del elif else except finally
  for from global if import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/);

const isPublicName = (name: string) =>
  /^\p{XID_Start}\p{XID_Continue}*$/u.test(name) &&
  name.normalize("NFKC") === name &&
  !KEYWORDS.includes(name);

function literal(value: string | number | boolean): string {
  if (typeof value === "string") return `_typing.Literal[${quote(value)}]`;
  if (typeof value === "boolean") return `_typing.Literal[${value ? "True" : "False"}]`;
  return Number.isSafeInteger(value) ? `_typing.Literal[${value}]` : SCALARS.double;
}

const common = (spellings: readonly string[]) => commonType(spellings) ?? UNKNOWN;

const protocol = (name: string, members: readonly string[]) =>
  `class _${name}(_typing.Protocol):\n    ${members.join("\n    ") || "..."}`;

/** The text of `__builtins__.pyi`, where pyright looks for globals that a module does not define. */
export function pythonStub(globals: readonly Global[]): string {
  return new PythonFile([]).text(globals);
}

class PythonFile extends Declarations {
  text(globals: readonly Global[]): string {
    const spellings = new Map<string, string[]>();
    for (const each of globals) if (isPublicName(each.name)) append(spellings, each.name, this.global(each));
    const lines = [...spellings].map(([name, all]) => `${name}: ${common(all)}`);
    const blocks = [[`# ${NOTICE}`, FOR_MYPY, ...IMPORTS].join("\n"), ...this.written(), lines.join("\n")];
    return `${blocks.join("\n\n").trimEnd()}\n`;
  }

  protected declareContract(name: string, { operations, types }: Contract, way: Way): string {
    return protocol(name, this.methods(operations, types, way));
  }

  protected declareType(name: string, type: DataType, types: NamedTypes, way: Way): string {
    if (type.kind !== "record" || type.rest)
      return `_${name}: _typing.TypeAlias = ${this.spell(type, types, way)}`;
    const fields = type.fields.map((field) => {
      const spelled = this.spell(field.type, types, way);
      return `    ${quote(field.name)}: ${field.isOptional ? `_typing.NotRequired[${spelled}]` : spelled},\n`;
    });
    return `_${name} = _typing.TypedDict("_${name}", {\n${fields.join("")}})`;
  }

  private global(global: Global): string {
    if (global.kind === "property") return this.spell(global.type, {}, HOST);
    const target = common(
      global.contracts.map((each) => (each ? `_${this.nameOfContract(each, global.way)}` : UNKNOWN)),
    );
    if (global.isMany) return `_builtins.list[${target}]`;
    return global.isOptional ? `${target} | None` : target;
  }

  private methods(operations: readonly Operation[], types: NamedTypes, way: Way): string[] {
    return operations.filter((each) => isPublicName(each.name)).map((each) => this.method(each, types, way));
  }

  private handle({ form, operations }: HandleType, types: NamedTypes, way: Way): string {
    if (operations === undefined) return UNKNOWN;
    const declare = (members: () => string[]) =>
      `_${this.declare(form, (name) => protocol(name, members()))}`;
    const methods = () =>
      form === "function"
        ? operations.map((each) => this.method({ ...each, name: "__call__" }, types, way))
        : this.methods(operations, types, way);
    const held = declare(() => [...methods(), ...HELD]);
    if (!way.isSent || form === "service") return held;
    // What is given is either the script's own, or a handle that it passes on.
    return `_pienza._ByReference[${declare(methods)}] | ${held}`;
  }

  private method({ name, parameters, rest, result }: Operation, types: NamedTypes, way: Way): string {
    const names = new Names([...KEYWORDS, "self"]);
    const lastRequired = parameters.findLastIndex(({ isOptional }) => !isOptional);
    const list = parameters.map(({ name, type, isOptional }, index) => {
      const spelled = this.spell(type, types, opposite(way)) + (isOptional ? " | None" : "");
      return `${names.claim(name)}: ${spelled}${index > lastRequired ? " = ..." : ""}`;
    });
    const further = rest
      ? [`*${names.claim(rest.name)}: ${this.spell(rest.type, types, opposite(way))}`]
      : [];
    const returned = result
      ? this.spell(result.type, types, way) + (result.isOptional ? " | None" : "")
      : "None";
    const head = `def ${name}(${["self", ...list, "/", ...further].join(", ")})`;
    if (way.isSent)
      return `${head} -> ${result ? `${returned} | _typing.Awaitable[${returned}]` : "_builtins.object"}: ...`;
    return `${head} -> ${way.isAsync ? `_typing.Awaitable[${returned}]` : returned}: ...`;
  }

  private spell(type: DataType, types: NamedTypes, way: Way): string {
    const spell = (inner: DataType) => this.spell(inner, types, way);
    switch (type.kind) {
      case "named":
        return `_${this.nameOfType(type.name, types, way)}`;
      case "enum":
        return type.values.map(literal).join(" | ") || "_typing.Never";
      case "nullable":
        return `${spell(type.type)} | None`;
      case "union":
        return type.options.map(spell).join(" | ");
      case "array":
        return `_builtins.list[${spell(type.item)}]`;
      // Like any array, it arrives as a list.
      case "tuple":
        return `_builtins.list[${common(type.items.map(spell))}]`;
      case "handle":
        return this.handle(type, types, way);
      case "stream": {
        const item = spell(type.item);
        if (way.isSent) return `_typing.Iterator[${item}] | _typing.AsyncIterator[${item}]`;
        return `_typing.${way.isAsync ? "AsyncIterator" : "Iterator"}[${item}]`;
      }
      case "set":
        return `_builtins.set[${spell(type.item)}]`;
      case "map":
        return `_builtins.dict[${spell(type.key)}, ${spell(type.value)}]`;
      case "record":
        return this.record(type, types, way);
      default:
        return SCALARS[type.kind];
    }
  }

  private record(type: RecordType, types: NamedTypes, way: Way): string {
    if (type.rest === undefined)
      return `_${this.declare("Record", (name) => this.declareType(name, type, types, way))}`;
    return `_builtins.dict[_builtins.str, ${this.spell(type.fields.length > 0 ? ANY : type.rest, types, way)}]`;
  }
}
