import fc from "fast-check";

const AWKWARD = [
  "007",
  "0E68",
  "33.00",
  "1".repeat(30),
  " ",
  "",
  " a ",
  "\r\n\t",
  "<b>&amp;</b>",
  "]]>",
  "true",
  "😀",
];
const KEYS = [
  "a",
  "b",
  "item",
  "two words",
  "1st",
  "",
  "_x0041_",
  "__proto__",
  "constructor",
  "@id",
  "#text",
  "x:y",
];

const text = fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: "grapheme", maxLength: 6 }));
const narrowed = (integer) => (Number.isSafeInteger(Number(integer)) ? Number(integer) : integer);

const SCALARS = {
  string: text,
  boolean: fc.boolean(),
  number: fc.double(),
  double: fc.double(),
  int: fc.integer(),
  long: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(narrowed),
  bigint: fc.bigInt(),
  decimal: fc.stringMatching(/^-?\d{1,30}(\.\d{1,8})?$/),
  date: fc.date({ noInvalidDate: true }),
  bytes: fc.uint8Array({ maxLength: 8 }),
};

const few = (item) => fc.array(item, { maxLength: 3 });
const fieldsOf = (value, keys = KEYS) =>
  few(fc.tuple(fc.constantFrom(...keys), value)).map(Object.fromEntries);

/** What JSON holds with no contract or, given more leaves, what XML does. */
export function untyped(...more) {
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.constant(null), fc.boolean(), fc.integer(), finite, SCALARS.long, ...more),
      few(tie("value")),
      fieldsOf(tie("value")),
    ),
  })).value;
}

export const untypedXml = untyped(
  ...Object.values(SCALARS),
  few(text).map((items) => new Set(items)),
  few(fc.tuple(fc.integer(), text)).map((entries) => new Map(entries)),
);

export const TYPES = {
  Node: {
    kind: "record",
    fields: [
      { name: "label", type: { kind: "string" } },
      { name: "next", type: { kind: "named", name: "Node" }, isOptional: true },
    ],
  },
};

const kinds = (...names) => fc.constantFrom(...names).map((kind) => ({ kind }));
const scalar = kinds(...Object.keys(SCALARS));
const tagged = (tag, type) => ({
  kind: "record",
  fields: [
    { name: "tag", type: { kind: "enum", values: [tag] } },
    { name: "body", type },
  ],
});

const anyType = fc.letrec((tie) => {
  const type = tie("type");
  const element = fc.record({ name: fc.constantFrom(...KEYS), type, isOptional: fc.boolean() });
  const placed = (node, namespace, of) =>
    of.map((type) => ({ name: node, type, xml: { node, namespace, name: "placed" } }));
  const field = fc.oneof(
    { arbitrary: element, weight: 4 },
    placed("attribute", "urn:a", scalar),
    placed("element", "urn:e", type),
  );
  return {
    type: fc.oneof(
      { maxDepth: 3, depthSize: "medium" },
      fc.oneof(
        { arbitrary: scalar, weight: 6 },
        kinds("any"),
        fc.constant({ kind: "named", name: "Node" }),
        fc.constant({ kind: "enum", values: ["a", " a", "1", 1, true] }),
        fc.shuffledSubarray(["string", "int", "boolean"], { minLength: 2 }).map((names) => ({
          kind: "union",
          options: names.map((kind) => ({ kind })),
        })),
      ),
      {
        arbitrary: fc
          .uniqueArray(field, { selector: ({ name }) => name, maxLength: 4 })
          .map((fields) => ({ kind: "record", fields })),
        weight: 4,
      },
      { arbitrary: type.map((item) => ({ kind: "array", item })), weight: 2 },
      type.map((inner) =>
        ["any", "nullable"].includes(inner.kind) ? inner : { kind: "nullable", type: inner },
      ),
      type.map((rest) => ({ kind: "record", fields: [], rest })),
      type.map((value) => ({ kind: "map", key: { kind: "int" }, value })),
      kinds("string", "int").map((item) => ({ kind: "set", item })),
      few(type).map((items) => ({ kind: "tuple", items })),
      fc.tuple(type, type).map(([a, b]) => ({ kind: "union", options: [tagged("a", a), tagged("b", b)] })),
    ),
  };
}).type;

function valuesOf(type) {
  switch (type.kind) {
    case "any":
      return untyped();
    case "named":
      return fc
        .array(text, { minLength: 1, maxLength: 3 })
        .map((labels) => labels.reduce((next, label) => (next ? { label, next } : { label }), undefined));
    case "enum":
      return fc.constantFrom(...type.values);
    case "nullable":
      return fc.option(valuesOf(type.type), { freq: 3 });
    case "union":
      return fc.oneof(...type.options.map(valuesOf));
    case "array":
      return few(valuesOf(type.item));
    case "set":
      return few(valuesOf(type.item)).map((items) => new Set(items));
    case "tuple":
      return fc.tuple(...type.items.map(valuesOf));
    case "map":
      return few(fc.tuple(valuesOf(type.key), valuesOf(type.value))).map((entries) => new Map(entries));
    case "record": {
      if (type.rest) return fieldsOf(valuesOf(type.rest));
      const entries = type.fields.map(({ name, type, isOptional }) =>
        fc.array(fc.tuple(fc.constant(name), valuesOf(type)), {
          minLength: isOptional ? 0 : 1,
          maxLength: 1,
        }),
      );
      return fc.tuple(...entries).map((found) => Object.fromEntries(found.flat()));
    }
    default:
      return SCALARS[type.kind];
  }
}

/** A type that may refer to `TYPES`, and a value of it. */
export const typedValues = anyType.chain((type) => valuesOf(type).map((value) => ({ type, value })));
