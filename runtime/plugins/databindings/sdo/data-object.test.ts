import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DataList, DataObject } from "./data-object.js";
import { TypeScope } from "./factory.js";

const named = (name) => ({ kind: "named", name: `{urn:shop}${name}` }) as const;
const factory = new TypeScope([
  {
    "{urn:shop}Order": {
      kind: "record",
      fields: [
        { name: "id", type: { kind: "string" } },
        { name: "state", type: { kind: "enum", values: ["new", "paid"] }, isOptional: true },
        { name: "placed", type: { kind: "date" }, isOptional: true },
        { name: "gift", type: { kind: "nullable", type: named("Item") }, isOptional: true },
        { name: "items", type: { kind: "array", item: named("Item") } },
      ],
    },
    "{urn:shop}Item": {
      kind: "record",
      fields: [
        { name: "sku", type: { kind: "string" } },
        { name: "count", type: { kind: "int", min: 0n } },
        { name: "price", type: { kind: "decimal" }, isOptional: true },
      ],
    },
    "{urn:shop}Note": { kind: "record", fields: [] },
    "{urn:bank}Note": { kind: "record", fields: [] },
  },
]);
const values = {
  id: "007",
  items: [
    { sku: "a/b]", count: 1, price: "33.00" },
    { sku: "x", count: 2 },
  ],
};
const newOrder = () => factory.create("Order", values);

describe("paths", () => {
  test.each([
    ["id", "007"],
    ["@id", "007"],
    ["items[1]/sku", "a/b]"],
    ["items.1/sku", "x"],
    ["items[sku='x']/count", 2],
    ['items[sku="a/b]"]/price', "33.00"],
    ["items[count=2]/sku", "x"],
    ["items[price=33]/count", 1],
    ["items[2]/../id", "007"],
    ["/items.0/./count", 1],
    ["items[0]/sku", undefined],
    ["items[3]", undefined],
    ["items[sku='y']/count", undefined],
    ["gift/sku", undefined],
    ["..", undefined],
  ])("%s is %s", (path, expected) => expect(newOrder().get(path)).toBe(expected));

  test.each(["", "items[", "items[]", "a//b", "items[sku=x]", "items[1]sku"])("refuses %j", (path) => {
    expect(() => newOrder().get(path)).toThrow(/is not a path/);
  });

  test("names the mistake", () => {
    expect(() => newOrder().get("idd")).toThrow('Order has no property "idd". It has: id, state');
    expect(() => newOrder().get("items/sku")).toThrow("as in items[1]");
    expect(() => newOrder().set("gift/sku", "x")).toThrow("Create each object on the way");
    expect(() => newOrder().set("items[3]", {})).toThrow("it holds 2");
  });

  test("sets and unsets", () => {
    const order = newOrder();
    order.set("items[sku='x']/count", "5");
    order.unset("items.0");
    expect(order.toJSON()).toEqual({ id: "007", items: [{ sku: "x", count: 5 }] });
  });
});

describe("types", () => {
  test("getters convert, and refuse what would lose data", () => {
    const object = factory.create({
      n: "12",
      big: "9007199254740993",
      on: "true",
      day: "2024-02-29",
      half: 0.5,
    });
    expect([object.getInt("n"), object.getLong("big"), object.getBoolean("on")]).toEqual([
      12,
      9007199254740993n,
      true,
    ]);
    expect([object.getString("half"), object.getDecimal("half"), object.getInt("none")]).toEqual([
      "0.5",
      "0.5",
      undefined,
    ]);
    expect(object.getDate("day")).toEqual(new Date("2024-02-29T00:00:00Z"));
    expect(() => object.getInt("half")).toThrow('"half": 0.5 is not a valid int.');
    expect(() => object.getInt("big")).toThrow("not a valid int");
    expect(() => factory.create({ day: "2023-02-29" }).getDate("day")).toThrow("not a valid date");
  });

  test.each([
    ["state", "lost", /not one of "new", "paid"/],
    ["id", null, /cannot be null/],
    ["items", {}, /is a list/],
    ["items[1]/count", -1, /outside 0\.\./],
    ["gift", factory.create("Order"), /takes the type Item/],
    ["items", [{ sku: "y" }, { count: "many" }], /not a valid int/],
  ])("a refused value for %s changes nothing", (path, value, message) => {
    const order = newOrder();
    expect(() => order.set(path, value)).toThrow(message);
    expect(order.toJSON()).toEqual(values);
  });

  test("the factory finds a type by any of its names", () => {
    const { type } = factory.create("urn:shop", "Item");
    expect(type).toMatchObject({ name: "Item", namespace: "urn:shop", isOpen: false });
    expect(factory.create(type).type).toBe(newOrder().createDataObject("items").type);
    expect(() => factory.create("Note")).toThrow("{urn:shop}Note or {urn:bank}Note");
    expect(() => factory.create("Cart")).toThrow(/no type "Cart".*import\.sdo/);
  });

  test("any key is a property of an open object", () => {
    const given = JSON.parse('{"__proto__": {"a": 1}, "a/b": 2, "v.1": 3}');
    const object = factory.create(given);
    expect([object.get("__proto__/a"), object.get("a/b"), object.get("v.1")]).toEqual([1, 2, 3]);
    expect(JSON.stringify(object)).toBe(JSON.stringify(given));
  });
});

describe("containment", () => {
  test("an object moves to its new container", () => {
    const [order, other] = [newOrder(), newOrder()];
    const item = order.getDataObject("items[1]");
    other.set("gift", item);
    expect([item.container, item.containmentProperty, order.getList("items").length]).toEqual([
      other,
      "gift",
      1,
    ]);
    expect(item.root).toBe(other);
  });

  test("refuses a circle", () => {
    const outer = factory.create({ inner: {} });
    expect(() => outer.set("inner/back", { deep: [outer] })).toThrow("an object that contains it");
  });

  test("a copy is deep, and delete empties", () => {
    const order = newOrder();
    const [copy, item] = [order.copy(), order.getDataObject("items[1]")];
    order.delete();
    expect([copy.toJSON(), item.keys, item.container]).toEqual([values, [], undefined]);
  });
});

describe("the change summary", () => {
  test("tells what was created, deleted and modified", () => {
    const order = newOrder();
    const [first, second] = order.getList("items");
    const summary = order.changeSummary;
    summary.beginLogging();
    first.set("count", 9);
    first.set("count", 8);
    second.delete();
    const gift = order.createDataObject("gift");
    expect(first.changeSummary).toBe(summary);
    summary.endLogging();
    first.set("sku", "later");
    const states = [order, first, second, gift].map((object) => [
      summary.isCreated(object),
      summary.isDeleted(object),
      summary.isModified(object),
    ]);
    expect(states).toEqual([
      [false, false, true],
      [false, false, true],
      [false, true, false],
      [true, false, false],
    ]);
    expect(summary.getChangedDataObjects()).toHaveLength(4);
    expect(summary.getOldValues(first)).toEqual([{ property: "count", value: 1, isSet: true }]);
    expect(summary.getOldValues(order).at(-1)).toEqual({ property: "gift", value: undefined, isSet: false });
    expect(summary.getOldContainer(second)).toBe(order);
  });

  const key = fc.constantFrom("a", "b", "c");
  const { record } = fc.letrec((tie) => ({
    record: fc.dictionary(
      key,
      fc.oneof({ maxDepth: 2 }, fc.integer(), tie("record"), fc.array(tie("record"), { maxLength: 3 })),
    ),
  }));
  const edits = [
    (object, name, _other, value) => object.set(name, value),
    (object, name, other) => object.set(name, other),
    (object, name, other) => object.set(name, { a: [other] }),
    (object, name, other) => object.getList(name).add(other),
    (object, name, other) => object.getList(name).set(0, other),
    (object, name) => object.getList(name).remove(0),
    (object, name) => object.createDataObject(name),
    (object, name) => object.unset(name),
    (object) => object.detach(),
    (object) => object.delete(),
  ];
  const contents = (object) =>
    object.keys.flatMap((name) => {
      const value = object.get(name);
      const children = (value instanceof DataList ? [...value] : [value]).filter(
        (item) => item instanceof DataObject,
      );
      for (const child of children)
        expect(child.container === object && child.containmentProperty).toBe(name);
      return children.flatMap((child) => [child, ...contents(child)]);
    });

  test("undo restores the same objects after any edits, in the graph or out of it", () => {
    const steps = fc.array(fc.tuple(fc.nat(edits.length - 1), fc.nat(), key, fc.nat(), record), {
      maxLength: 25,
    });
    fc.assert(
      fc.property(record, steps, (start, steps) => {
        const [root, stranger] = [factory.create(start), factory.create({ a: {} })];
        const originals = contents(root);
        const objects = [root, stranger, ...originals];
        const summary = root.changeSummary;
        summary.beginLogging();
        for (const [edit, target, name, other, value] of steps) {
          try {
            edits[edit](objects[target % objects.length], name, objects[other % objects.length], value);
          } catch (error) {
            expect(error.message).toMatch(/contains it|not a list|no such item/);
          }
          objects.push(...contents(root).filter((object) => !objects.includes(object)));
        }
        summary.undoChanges();
        expect(root.toJSON()).toEqual(start);
        expect(contents(root).map((object) => originals.indexOf(object))).toEqual([...originals.keys()]);
        expect(summary.getChangedDataObjects()).toEqual([]);
        for (const object of objects) {
          if (object.container)
            expect(contents(object.container).filter((held) => held === object)).toHaveLength(1);
        }
      }),
      { seed: 6, numRuns: 300 },
    );
  });
});
