// Holds the names and signatures of `pienza` and `pienza/spi` to the release.
import { expect, test } from "vitest";
import { findBreaks, resolveAlias } from "./compare.js";
import { MAKERS } from "./makers.js";
import { ENTRY_POINTS, exportedValues, readFrozen } from "./package.js";
import { compile, RELEASED, TODAY } from "./program.js";

const VALUES = readFrozen("values.json");

/** The released declarations, with each addition put at the start of the one that it names. */
function edited(additions) {
  return additions.reduce((text, [start, addition]) => {
    const pattern = new RegExp(`^(declare )?${start}\\b.*?[{=] `, "m");
    if (!pattern.test(text)) throw new Error(`The release has no ${start}.`);
    return text.replace(pattern, `$&${addition} `);
  }, RELEASED);
}

const GROWTH = [
  ["interface ContributionOptions", "readonly added?: number | undefined;"],
  ["interface InvokeOptions", "readonly added?: AbortSignal;"],
  ["interface Headers", "readonly added?: string;"],
  ["interface Instance", "added?(call: Call): void;"],
  ["type UnavailableCode", '"ADDED" |'],
  ["type DataType", '{ readonly kind: "added"; readonly item: DataType } |'],
  ["class SCADomain", "added(): void;"],
  ...["Call", "Limits", "Environment", "StartContext", "RequestContext", "Target", "WireStatistics"].map(
    (name) => [`interface ${name}`, "readonly added: number;"],
  ),
];
const DEMANDS = [
  "ContributionOptions",
  "Binding",
  "Instance",
  "Listener",
  "HttpRoute",
  "Monitor",
  "Contract",
  "Completion",
  "MessagePart",
];

const { program, moduleOf, errorsOf } = compile({
  released: RELEASED,
  today: TODAY,
  grown: edited(GROWTH),
  demanding: edited(DEMANDS.map((name) => [`interface ${name}`, "added(): void;"])),
});

function breaksIn(version) {
  const checker = program.getTypeChecker();
  const modules = Object.entries(ENTRY_POINTS).map(([namespace, name]) => {
    const [old, now] = ["released", version].map((file) =>
      resolveAlias(checker, checker.tryGetMemberInModuleExports(namespace, moduleOf(file))),
    );
    return { name, old, now, values: VALUES[name] };
  });
  return findBreaks(program, modules, MAKERS);
}

test.each(Object.keys(VALUES))("%s exports every released value", async (specifier) => {
  const exported = await exportedValues(specifier);
  expect(VALUES[specifier].filter((name) => !exported.includes(name))).toEqual([]);
});

test("no released type or signature has gone or narrowed", () => {
  // A name that did not resolve would be `any`, and match everything.
  expect([...errorsOf("released"), ...errorsOf("today")]).toEqual([]);
  expect(breaksIn("today")).toEqual([]);
});

test("a later release may add options, codes, and members of what the runtime gives", () => {
  expect([...errorsOf("grown"), ...breaksIn("grown")]).toEqual([]);
});

test("it may not ask more of what users write", () => {
  expect(breaksIn("demanding")).toEqual(
    expect.arrayContaining(DEMANDS.map((name) => `${name}.added is new, and required`)),
  );
});
