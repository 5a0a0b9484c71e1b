import { deepStrictEqual, ok } from "node:assert";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { XMLBuilder, XMLParser } from "fast-xml-parser";
import { loadMapping } from "pienza/spi";
import { classLens } from "../../dist/runtime/plugins/databindings/class/lens.js";
import { sdoLens } from "../../dist/runtime/plugins/databindings/sdo/lens.js";
import * as sdo from "../../dist/runtime/plugins/databindings/sdo/transformers.js";
import { takeTurns } from "../measure.js";
import { atLeast, atMost, figure, table } from "../report.js";

const SIZES = { "1 KB": 1e3, "100 KB": 1e5, "1 MB": 1e6, "10 MB": 1e7 };
const TURN_MS = Number(process.env.BENCH_TURN_MS ?? 100);

const CLASSES = { Order: class Order {}, Line: class Line {} };
const record = (origin, fields) => ({
  kind: "record",
  origin,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type: type.kind ? type : { kind: type } })),
});
const LINE = record("Line", {
  sku: "string",
  title: "string",
  count: "int",
  price: "number",
  isGift: "boolean",
});
const PART = {
  type: record("Order", { id: "string", lines: { kind: "array", item: LINE } }),
  types: {},
  element: { namespace: "", name: "order" },
  path: "args[0]",
};
const CONTRACT = {
  operations: [{ name: "take", parameters: [{ name: "order", type: PART.type }], faults: [] }],
  types: {},
};
const CONTEXT = { limits: { messageSize: 32 * 2 ** 20, messageNesting: 200 } };
const LINE_SIZE = 135;
const TRANSFORMER = /^(value|xml|element|json|sdo)To(Value|Xml|Element|Json|Sdo)$/;

const orderOf = (size) => ({
  id: "A-7",
  lines: Array.from({ length: Math.round(size / LINE_SIZE) }, (_, index) => ({
    sku: `SKU-${index % 9973}`,
    title: index % 10 === 0 ? "Salt & pepper mill" : "Pecorino di Pienza",
    count: (index % 12) + 1,
    price: (index % 997) / 4,
    isGift: index % 3 === 0,
  })),
});

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

function millisecondsEach(convert) {
  // Or one contender would pay for the garbage of the one before it.
  collectGarbage();
  const started = performance.now();
  let runs = 0;
  do {
    const output = convert();
    // Text is not whole until V8 has joined its pieces.
    if (typeof output === "string") output.charCodeAt(0);
    runs++;
  } while (performance.now() - started < TURN_MS);
  return (performance.now() - started) / runs;
}

/** On a wire `class` and `sdo` are plain values: their cost is in making the objects, and taking them apart. */
function objectContenders(value) {
  const lenses = {
    class: [
      classLens(CONTRACT, CONTRACT, (origin) => CLASSES[origin]),
      ({ lines }) => lines[0] instanceof CLASSES.Line,
    ],
    sdo: [sdoLens(CONTRACT), (order) => order.get("lines[1]/sku") === value.lines[0].sku],
  };
  const contenders = {};
  for (const [name, [lens, isMade]] of Object.entries(lenses)) {
    const [inward, outward] = [lens("take", "in"), lens("take", "out")];
    const made = inward.args([value]);
    ok(isMade(made[0]));
    deepStrictEqual(outward.args(made), [value]);
    contenders[`value to ${name}`] = () => inward.args([value]);
    contenders[`${name} to value`] = () => outward.args(made);
  }
  return contenders;
}

function contendersFor(value, to) {
  const xml = to.valueToXml(value);
  const forms = {
    value,
    xml,
    json: to.valueToJson(value),
    element: to.xmlToElement(xml),
    sdo: to.valueToSdo(value),
  };
  const contenders = {};
  for (const [name, transform] of Object.entries(to)) {
    const [from, into] = name.toLowerCase().split(/(?<=.)to(?=.)/);
    deepStrictEqual(transform(forms[from]), forms[into]);
    contenders[`${from} to ${into}`] = () => transform(forms[from]);
  }
  const builder = new XMLBuilder();
  const parser = new XMLParser({ isArray: (name) => name === "lines" });
  deepStrictEqual(builder.build({ order: value }), xml);
  deepStrictEqual(parser.parse(xml), { order: value });
  return {
    ...contenders,
    // These replace the edges between value and sdo, which only label a message.
    ...objectContenders(value),
    builder: () => builder.build({ order: value }),
    parser: () => parser.parse(xml),
    "sdo through text": () => to.xmlToElement(to.sdoToXml(forms.sdo)),
    "element through text": () => to.xmlToSdo(to.elementToXml(forms.element)),
  };
}

const RACES = [
  ["value to xml", "builder", "fast-xml-parser's builder"],
  ["xml to value", "parser", "fast-xml-parser's parser"],
  ["sdo to element", "sdo through text", "the route through text"],
  ["element to sdo", "element through text", "the route through text"],
];

export async function databinding() {
  const transformers = Object.entries({ ...(await loadMapping()), ...sdo }).filter(([name]) =>
    TRANSFORMER.test(name),
  );
  const to = Object.fromEntries(transformers.map(([name, make]) => [name, make(PART, CONTEXT)]));
  const results = {};
  for (const [label, size] of Object.entries(SIZES)) {
    results[label] = await takeTurns(contendersFor(orderOf(size), to), millisecondsEach, 3);
  }
  const bySize = (cell) => Object.fromEntries(Object.keys(SIZES).map((label) => [label, cell(label)]));
  const perByte = (name, label) => (results[label][name].median * 1e6) / SIZES[label];
  const names = Object.keys(results["1 KB"]).filter((name) => / to /.test(name));
  table(
    "Transforming an order, ns for each byte of its XML",
    names.map((name) => ({
      Transformation: name,
      ...bySize((label) => figure(perByte(name, label))),
      "10 MB against 100 KB": atMost(perByte(name, "10 MB") / perByte(name, "100 KB"), 4),
    })),
  );
  table(
    "Times as fast",
    RACES.map(([ours, theirs, rival]) => {
      const ratio = (label) => perByte(theirs, label) / perByte(ours, label);
      return {
        Transformation: ours,
        Against: rival,
        ...bySize((label) => `${figure(ratio(label))}x`),
        Target: atLeast(Math.min(...Object.keys(SIZES).map(ratio)), 1),
      };
    }),
  );
}
