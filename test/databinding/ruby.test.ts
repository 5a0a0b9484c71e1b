import fc from "fast-check";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rejection, source, start } from "../support/domain.js";
import { bound, ORDER_TYPES } from "./objects.js";

const SHOP = `import type { Decimal, Int } from "pienza";
  interface Line { sku: string; unitPrice: Decimal; count?: Int }
  interface Card { kind: "card"; lastFour: string }
  interface Cash { kind: "cash" }
  interface Page<T> { items: T[] }
  interface File { path: string }
  interface Coupon { code?: string }
  interface Link { next?: Link }
  interface Order {
    "order-id": string;
    lines: Line[];
    payment: Card | Cash | null;
    state?: "new" | "paid";
    placed?: Date;
    pair?: [Line, Card];
    kept?: Set<Cash>;
    byShelf?: Map<Int, Line>;
    byName?: Map<string, Line>;
    extra?: { best: Line; page: Page<Line>; file: File; others: Record<string, Card> };
    link?: Link;
    coupon?: Coupon;
  }
  export class OutOfStock extends Error { wantedLine!: Line; }
  export interface Shop {
    echo(order: Order): Order;
    /** @throws {OutOfStock} */
    buy(line: Line): void;
    /** @throws {OutOfStock} */
    relay(line: Line): void;
    make(code: string): Order;
    look(code: string, order: Order): unknown;
  }`;

const XSD = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:s="urn:shop" targetNamespace="urn:shop"
  elementFormDefault="qualified">${ORDER_TYPES.replaceAll('"Order"', '"basket"').replaceAll("s:Order", "s:basket")}
  <xs:element name="refusal"><xs:complexType><xs:sequence>
    <xs:element name="bad-item" type="s:Item"/>
  </xs:sequence></xs:complexType></xs:element>
  <xs:complexType name="Stock"><xs:sequence><xs:element name="left" type="xs:unsignedShort"/></xs:sequence></xs:complexType>
</xs:schema>`;

const WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="urn:shop" targetNamespace="urn:shop">
  <types>${XSD}</types>
  <message name="order"><part name="order" element="s:order"/></message>
  <message name="refusal"><part name="refusal" element="s:refusal"/></message>
  <portType name="Baskets">
    <operation name="change">
      <input message="s:order"/><output message="s:order"/><fault name="notSold" message="s:refusal"/>
    </operation>
  </portType>
</definitions>`;

const BY_TYPESCRIPT = '<interface.java interface="Shop"/>';
const TREES = "trees";
const BY_WSDL = '<interface.wsdl interface="urn:shop#wsdl.interface(Baskets)"/>';

/** Each end is [name, databinding, interface]. A reference's interface chooses its target. */
function ruby(name, script, services, references) {
  const targets = { [TREES]: "Trees", [BY_TYPESCRIPT]: "FarShop", [BY_WSDL]: "FarBaskets", "": "Far" };
  return `<component name="${name}"><implementation.script script="${script}"/>
    ${services.map(([end, form, type = ""]) => `<service name="${end}" p:databinding="${form}">${type}</service>`).join("")}
    ${references.map(([end, form, type = ""]) => `<reference name="${end}" target="${targets[type]}" p:databinding="${form}"/>`).join("")}
  </component>`;
}

const far = (name, type) =>
  `<component name="${name}"><implementation.script script="far.js"/><service name="${name}">${type}</service></component>`;

const COMMON = `
def run(code, value = nil) = eval(code)
def look(code, order) = eval(code)
def make(code) = eval(code)
`;

const FILES = {
  "Shop.ts": SHOP,
  "shop.xsd": XSD,
  "baskets.wsdl": WSDL,
  "far.js": `const fail = (name, fields) => { throw Object.assign(new Error("none left"), { name }, fields); };
    function echo(value) { return value; }
    function buy(line) { fail("OutOfStock", { wantedLine: line }); }
    function change(basket) { return basket.item.length > 0 ? fail("notSold", { "bad-item": basket.item[0] }) : basket; }`,
  "item.rb": "Item = Data.define(:sku, :count)",
  "model.rb": `Line = Struct.new(:sku, :unit_price, :count)
Card = Data.define(:kind, :lastFour)
class Cash; end
class File; def reopened = true; end`,
  "classes.rb": `require_relative "model"
autoload :Item, "item"
class Order
  attr_accessor :order_id, :lines, :payment, :state, :pair, :kept, :by_shelf, :byName, :extra, :link
  def initialize(order_id) = @order_id = order_id
  def total = lines.sum { _1.unit_price.to_r * (_1.count || 1) }.to_f
end
class Page; attr_reader :items; end
Link = Struct.new(:next)
Coupon = Data.define(:code, :rate)
Basket = Data.define(:order_id, :item, :note) do
  def initialize(order_id:, item:, note: nil) = super
end
class OutOfStock < StandardError
  attr_reader :wanted_line
  def initialize(line) = (super("sold out"); @wanted_line = line)
end
class NotSold < StandardError
  attr_accessor :bad_item
end
${COMMON}
def echo(order) = $shop.echo(order)
def buy(line) = raise(OutOfStock.new(line))
def relay(line) = $shop.buy(line)
def change(basket)
  raise NotSold.new("no").tap { _1.bad_item = basket.item.first } if basket.order_id == "bad"
  Basket.new(order_id: "#{basket.class} #{basket.item.first.class}", item: basket.item)
end
# Operations hide Kernel's methods of these names.
def format = 1
def dup = 1
def extend = 1
def loop = 1
`,
  "objects.rb": `SDO = Pienza::SDO
class OutOfStock < StandardError
  def initialize(detail) = (super("sold out"); @detail = detail)
end
${COMMON}
def echo(order) = DataObjects.echo(order)
def buy(line) = raise(OutOfStock.new(SDO.create(wantedLine: line)))
def relay(line) = $shop.buy(line)
def change(basket) = basket.set("item[sku='x']/count", "5").set("order-id", "#{basket.type.name} #{basket["item.0"].type.name}")
def same(value) = $open.echo(value)

module DataObjects
  def self.echo(order) = $shop.echo(order.copy)

  # Checks that each is held where it says it is.
  def self.contents(object)
    object.keys.flat_map do |name|
      children = [object[name]].flatten.grep(SDO::DataObject)
      raise "astray" unless children.all? { _1.container.equal?(object) && _1.containment_property == name }
      children.flat_map { [_1, *contents(_1)] }
    end
  end

  EDITS = [
    ->(object, name, _, value) { object[name] = value },
    ->(object, name, other, _) { object[name] = other },
    ->(object, name, other, _) { object[name] = { a: [other] } },
    ->(object, name, other, _) { object.get_list(name) << other },
    ->(object, name, other, _) { object.get_list(name)[0] = other },
    ->(object, name, _, _) { object.get_list(name).delete_at(0) },
    ->(object, name, _, _) { object.create_data_object(name) },
    ->(object, name, _, _) { object.unset(name) },
    ->(object, _, _, _) { object.detach },
    ->(object, _, _, _) { object.delete },
  ]
end

def undo(root, steps)
  originals = DataObjects.contents(root)
  objects = [root, SDO.create(a: {}), *originals]
  summary = root.change_summary.begin_logging
  steps.each do |edit, target, name, other, value|
    begin
      DataObjects::EDITS[edit].call(objects[target % objects.size], name, objects[other % objects.size], value.to_h)
    rescue TypeError, IndexError => e
      raise unless e.message.match?(/contains it|not a list|no such item/)
    end
    objects |= DataObjects.contents(root)
  end
  summary.undo_changes
  held_once = objects.select(&:container).all? { DataObjects.contents(_1.container).count(_1) == 1 }
  [root, DataObjects.contents(root) == originals, summary.changed_data_objects, held_once]
end
def format = 1
def dup = 1
def loop = 1
`,
  "documents.rb": `class OutOfStock < StandardError
  def initialize(detail) = (super("sold out"); @detail = detail)
end
${COMMON}
def echo(order) = $seen = order
def buy(line)
  raise OutOfStock.new({ name: :fault, children: [line.merge("name" => "wantedLine")] }) if line.is_a?(Hash)
  raise OutOfStock.new(%({"wantedLine":#{line}})) if line.start_with?("{")
  raise OutOfStock.new("<fault>#{line.gsub(/(<\\/?)line\\b/, '\\1wantedLine')}</fault>")
end
`,
};

const DOCUMENTS = ["element", "xml", "json"];
const objectEnds = (form) => [
  [
    ["Shop", form, BY_TYPESCRIPT],
    ["Baskets", form, BY_WSDL],
    ["Values", "value"],
    ...(form === "sdo" ? [["Open", form]] : []),
  ],
  [
    ["shop", form, BY_TYPESCRIPT],
    ["baskets", form, BY_WSDL],
    ...(form === "sdo"
      ? [
          ["open", form],
          ["trees", form, TREES],
        ]
      : []),
  ],
];
const FAR = [far("FarShop", BY_TYPESCRIPT), far("FarBaskets", BY_WSDL), far("Far", "")];
const eachDocument = DOCUMENTS.map((form) => [form, form, BY_TYPESCRIPT]);

let domain, guest;
beforeAll(async () => {
  const components = [
    ruby("Documents", "documents.rb", [...eachDocument, ["Values", "value"]], eachDocument),
  ];
  domain = await SCADomain.newInstance(source([...FAR, ...components], FILES));
  const untrusted = [
    '<import.sdo location="shop.xsd"/>',
    bound("Trees", "far.js", "element"),
    ruby("Objects", "objects.rb", ...objectEnds("sdo")),
  ];
  const add = (parts) => domain.addContribution(source([...FAR, ...parts], FILES), { trust: "untrusted" });
  guest = {
    Classes: await add([ruby("Classes", "classes.rb", ...objectEnds("class"))]),
    Objects: await add(untrusted),
  };
}, 180_000);
afterAll(() => domain?.close());

const service = (name) => (guest[name.split("/")[0]] ?? domain).getService(name);

const LINE = { sku: "007", unitPrice: "2.50", count: 2 };
const CARD = { kind: "card", lastFour: "0042" };
const SMALL = { "order-id": "1", lines: [LINE, { sku: "a/b]", unitPrice: "33.00" }], payment: null };
const ORDER = {
  ...SMALL,
  payment: CARD,
  placed: new Date(86_400_000),
  pair: [LINE, CARD],
  kept: new Set([{ kind: "cash" }]),
  byShelf: new Map([[4, LINE]]),
  byName: new Map([["x", LINE]]),
  extra: { best: LINE, page: { items: [LINE] }, file: { path: "a" }, others: { mine: CARD } },
};
const BASKET = {
  "order-id": "007",
  item: [
    { sku: "y", count: 1 },
    { sku: "x", count: 2 },
  ],
};

const text = fc.string({ unit: "grapheme", maxLength: 4 });
const few = (item) => fc.array(item, { maxLength: 3 });
const record = (fields, requiredKeys = Object.keys(fields)) =>
  fc.record(fields, { requiredKeys, noNullPrototype: true });
const lines = record({ sku: text, unitPrice: fc.stringMatching(/^[1-9]\.\d\d$/), count: fc.integer() }, [
  "sku",
  "unitPrice",
]);
const cards = record({ kind: fc.constant("card"), lastFour: text });
const orders = record(
  {
    "order-id": text,
    lines: few(lines),
    payment: fc.oneof(cards, fc.constant({ kind: "cash" }), fc.constant(null)),
    state: fc.constantFrom("new", "paid"),
    placed: fc.date({ noInvalidDate: true }),
    pair: fc.tuple(lines, cards),
    byShelf: few(fc.tuple(fc.integer(), lines)).map((entries) => new Map(entries)),
    byName: few(fc.tuple(text, lines)).map((entries) => new Map(entries)),
  },
  ["order-id", "lines", "payment"],
);
const chain = (depth) => (depth === 0 ? {} : { next: chain(depth - 1) });

describe.each(["Classes", "Objects"])("%s", (name) => {
  const shop = () => service(`${name}/Shop`);

  test("any order passes a service and a reference unchanged", async () => {
    await fc.assert(
      fc.asyncProperty(orders, async (order) => {
        expect(await shop().echo(order)).toEqual(order);
      }),
      { seed: 6, numRuns: 60, examples: [[ORDER], [{ ...SMALL, link: chain(190) }]] },
    );
  });

  test("a declared fault is raised, and one from a reference passes on", async () => {
    const fault = { name: "OutOfStock", wantedLine: LINE };
    expect(await rejection(shop().buy(LINE))).toMatchObject({
      ...fault,
      message: "sold out",
      component: name,
    });
    const passed = await rejection(shop().relay(LINE));
    expect(passed).toMatchObject({ ...fault, message: "none left", component: "FarShop" });
    expect(Object.keys(passed).sort()).toEqual(["component", "wantedLine"]);
  });

  test("a value that breaks the contract is refused with its path", async () => {
    const error = await rejection(shop().echo({ ...SMALL, lines: [{ ...LINE, count: 0.5 }] }));
    expect(error).toMatchObject({ code: "BAD_VALUE", path: "args[0].lines[0].count" });
  });

  test.each([
    ["a = []; a << a", "BAD_VALUE", /result\[0\] is a cycle/],
    ["{ a: Object.new }", "BAD_VALUE", /result\.a is an Object/],
    ["a = []; 50_000.times { a = [a] }; a", "LIMIT_EXCEEDED", /nest/],
  ])("refuses the result %s", async (code, expected, message) => {
    const error = await rejection(shop().look(code, SMALL));
    expect([error.code, error.message]).toEqual([expected, expect.stringMatching(message)]);
  });
});

describe("class", () => {
  const look = (code, order = ORDER) => service("Classes/Shop").look(code, order);
  const run = (code, value = null) => service("Classes/Values").run(code, value);

  test.each([
    ["order", "Order"],
    ["order.lines.last", "Line"],
    ["order.payment", "Card"],
    ["order.pair.last", "Card"],
    ["order.kept.first", "Cash"],
    ["order.by_shelf[4]", "Line"],
    ['order.byName["x"]', "Line"],
    ["order.extra", "Hash"],
    ['order.extra["best"]', "Line"],
    ['order.extra["page"]', "Page"],
    ['order.extra["page"].items.first', "Line"],
    ['order.extra["others"]["mine"]', "Card"],
    ['order.extra["file"]', "Hash"],
    ["$shop.echo(order).lines.first", "Line"],
  ])("%s is a %s", async (code, name) => expect(await look(`${code}.class.name`)).toBe(name));

  test("instances have their methods, and members in either spelling", async () => {
    expect(await look("[order.total, order.order_id, order.payment.lastFour]")).toEqual([38, "1", "0042"]);
    expect(await look("order.payment.class.name", { ...SMALL, payment: { kind: "cash" } })).toBe("Cash");
  });

  test("a script's own instances leave under the contract's names", async () => {
    const code = `Order.new("9").tap { _1.lines = [Line.new("a", "1.00"), { sku: "b", unitPrice: 2 }]; _1.state = :paid }`;
    expect(await service("Classes/Shop").make(code)).toStrictEqual({
      "order-id": "9",
      lines: [
        { sku: "a", unitPrice: "1.00" },
        { sku: "b", unitPrice: "2" },
      ],
      payment: null,
      state: "paid",
    });
  });

  test("two instances with equal fields stay two members of a Set", async () => {
    const code = "order.kept << Cash.new.tap { _1.instance_variable_set(:@kind, :cash) }; order.kept";
    expect([...(await look(code))]).toEqual([{ kind: "cash" }, { kind: "cash" }]);
  });

  test("a plain class keeps a field that the contract does not name", async () => {
    const order = { ...SMALL, giftNote: null };
    expect(await service("Classes/Shop").echo(order)).toEqual(order);
  });

  test("a WSDL's types and faults find their classes", async () => {
    const baskets = service("Classes/Baskets");
    expect(await baskets.change(BASKET)).toEqual({ ...BASKET, "order-id": "Basket Item" });
    const error = await rejection(baskets.change({ ...BASKET, "order-id": "bad" }));
    expect(error).toMatchObject({ name: "notSold", "bad-item": BASKET.item[0] });
    const code =
      'begin; $baskets.change(Basket.new(order_id: "1", item: [Item.new("y", 1)])); rescue NotSold => e; [e.bad_item.class.name, e.bad_item.sku]; end';
    expect(await run(code)).toEqual(["Item", "y"]);
  });

  test.each(["OutOfStock", "Pienza::Error"])("a fault is rescued as %s", async (name) => {
    const code = `begin; $shop.buy(value); rescue ${name} => e; [e.class.name, e.message, e.wanted_line.unit_price, e.name, e.component]; end`;
    expect(await run(code, LINE)).toEqual(["OutOfStock", "none left", "2.50", "OutOfStock", "FarShop"]);
  });

  test("a fault keeps its fields through a service that does not declare it", async () => {
    const fault = { name: "OutOfStock", wantedLine: LINE, component: "FarShop" };
    expect(await rejection(run("$shop.buy(value)", LINE))).toMatchObject(fault);
    const error = await rejection(look("$shop.buy(order.lines.first)"));
    expect({ name: error.name, ...error }).toEqual(fault);
  });

  test.each([
    [{ lines: [LINE, { ...LINE, colour: "red" }] }, 'args[1].lines[1] has a field "colour" that Line lacks'],
    [
      { byShelf: new Map([[1, { ...LINE, a: 1 }]]) },
      'args[1].byShelf.values()[0] has a field "a" that Line lacks',
    ],
    [{ payment: { ...CARD, pin: 1 } }, 'args[1].payment has a field "pin" that Card lacks'],
    [{ "gift note": 1 }, 'args[1] has a field "gift note" that Order lacks'],
    [{ order_id: "2" }, "args[1] has two fields for the member order_id of Order"],
  ])("drops nothing of %o", async (fields, message) => {
    const error = await rejection(look("1", { ...SMALL, ...fields }));
    expect([error.name, error.message]).toEqual(["TypeError", expect.stringContaining(message)]);
  });

  test("a missing member is a TypeError, either way", async () => {
    const leaving = await rejection(service("Classes/Shop").make('Order.new("1")'));
    expect([leaving.name, leaving.message]).toEqual([
      "TypeError",
      "result.lines is missing. Give Order the member lines, and set it.",
    ]);
    const arriving = await rejection(look("1", { ...SMALL, coupon: {} }));
    expect([arriving.name, arriving.message]).toEqual([
      "TypeError",
      "args[1].coupon.rate is missing. Send it, or give it a default in Coupon.",
    ]);
  });

  test("a cycle of instances is refused", async () => {
    const code = 'Order.new("1").tap { _1.lines = []; _1.link = Link.new; _1.link.next = _1.link }';
    expect(await rejection(service("Classes/Shop").make(code))).toMatchObject({
      code: "BAD_VALUE",
      path: "result.link.next",
    });
  });
});

describe("sdo", () => {
  const look = (code, order = SMALL) => service("Objects/Shop").look(code, order);
  const run = (code, value = null) => service("Objects/Open").run(code, value);
  const failure = (code) => look(`begin; ${code}; rescue => e; ["#{e.class}: #{e.message}", order]; end`);

  test.each([
    ["order-id", "1"],
    ["@order-id", "1"],
    ["lines[1]/sku", "007"],
    ["lines.1/sku", "a/b]"],
    ["lines[sku='007']/count", 2],
    ['lines[sku="a/b]"]/unitPrice', "33.00"],
    ["lines[count=2]/sku", "007"],
    ["lines[unitPrice=33]/sku", "a/b]"],
    ["lines[2]/../order-id", "1"],
    ["/lines.0/./count", 2],
    ["lines[1]", LINE],
    ["lines", SMALL.lines],
    ["lines[0]/sku", null],
    ["lines[3]", null],
    ["lines[sku='y']/count", null],
    ["extra/best", null],
    ["..", null],
  ])("the path %s", async (path, expected) => {
    expect(await look(`order[${JSON.stringify(path)}]`)).toEqual(expected);
  });

  test.each([
    ...["", "lines[", "lines[]", "a//b", "lines[sku=x]", "lines[1]sku"].map((path) => [
      `order["${path}"]`,
      /^ArgumentError: .* is not a path/,
    ]),
    ["order[:idd]", /^KeyError: Order has no property "idd". It has: order-id, lines/],
    ['order["lines/sku"]', /as in lines\[1\]/],
    ['order["extra/best"] = {}', /Create each object on the way/],
    ['order["lines[3]"] = {}', /^IndexError: .*it holds 2/],
    ['order["lines[0]"] = {}', /^IndexError: .*leads to no item/],
    ['order[:state] = "lost"', /^TypeError: .*not one of "new", "paid"/],
    ['order["order-id"] = nil', /cannot be nil/],
    ["order[:lines] = {}", /is a list/],
    ['order[:lines] << SDO.create("Order")', /takes the type Line/],
    ['order[:lines] = [order["lines[2]"], { count: "many" }]', /"count": "many" is not a valid int/],
    ['order["lines[1]/count"] = 2**31', /not a valid int/],
    ['order[:lines] = [order["lines[1]"]] * 2', /one object twice/],
    ['order[:placed] = "2023-02-29"', /not a valid date/],
    ['order["order-id"] << "x"', /^FrozenError/],
    ['order.get_list("order-id")', /one value, not a list/],
    ["order.get_data_object(:lines)", /is a list, not a DataObject/],
    ['SDO.create("Stock", left: -1)', /^RangeError: "left": -1 is outside 0\.\.65535/],
    ['SDO.create("Cart")', /no type "Cart".*import\.sdo/],
    ["SDO.create(1)", /Give create a type/],
    ['o = SDO.create(inner: {}); o["inner/back"] = { deep: [o] }', /an object that contains it/],
    ["SDO.create(half: 0.5).get_int(:half)", /"half": 0.5 is not a valid/],
  ])("%s is refused, and changes nothing", async (code, message) => {
    expect(await failure(code)).toEqual([expect.stringMatching(message), SMALL]);
  });

  test.each([
    ['order.set("lines[1]/count", "5").unset("lines.1").to_h["lines"]', [{ ...LINE, count: 5 }]],
    [
      "%w[payment state lines lines[2] lines[3] lines[2]/count].map { order.set?(_1) }",
      [true, false, true, true, false, false],
    ],
    ["order[:state] = :paid; order[:state]", "paid"],
    ["l = order[:lines]; l << l.first; l.insert(1, { sku: 5 }); l.map { _1[:sku] }", ["a/b]", "5", "007"]],
    ["l = order[:lines]; l.each(&:detach); [l.empty?, order.set?(:lines)]", [true, false]],
    [
      "l = order[:lines]; l.delete(l[-1]); l.delete_if { false }; [l.size, l.last[:sku], l[0..].size]",
      [1, "007", 1],
    ],
    [
      "l = order[:lines]; l.replace(l.sort_by { _1[:sku] }.reverse); l.map { _1.container[:lines].size }",
      [2, 2],
    ],
    ["case order; in { lines: [{ sku: }, *] } then [sku, order.dig(:lines, 1, :sku)]; end", ["007", "a/b]"]],
    ['order.set(:placed, "2024-03-01T00:30:00.25+01:00").get_string(:placed)', "2024-02-29T23:30:00.250Z"],
    ['require "json"; JSON.generate(order["lines[1]"])', JSON.stringify(LINE)],
    [
      'l = order["lines[1]"]; o = SDO.create(gift: l); [l.root.equal?(o), l.containment_property, order[:lines].size]',
      [true, "gift", 1],
    ],
    ['c, l = order.dup, order["lines[1]"]; order.delete; [c, l.keys, l.container]', [SMALL, [], null]],
    [
      't = SDO.create("urn:shop", "Item").type; [t.name, t.namespace, t.open?, SDO.create(t).type.equal?(t)]',
      ["Item", "urn:shop", false, true],
    ],
    [
      "p = order.type.property('lines'); [p.many?, p.required?, p.type.name, order.create_data_object(:lines).type.name]",
      [true, true, "Line", "Line"],
    ],
    [
      `o = SDO.create(n: "12", big: "9007199254740993", on: "false", day: "2024-02-29", half: 0.5, raw: "a".b)
       [o.get_int(:n), o.get_int(:big), o.get_boolean(:on), o.get_date(:day), o.get_string(:half), o.get_decimal(:half), o.get_double(:n), o.get_int(:none), o.get_bytes(:raw).size]`,
      [12, 9007199254740993n, false, new Date("2024-02-29T00:00:00Z"), "0.5", "0.5", 12, null, 1],
    ],
  ])("%s", async (code, expected) => expect(await look(code)).toEqual(expected));

  test("the change summary tells what was created, deleted and modified", async () => {
    const code = `first, second = order[:lines]
      summary = order.change_summary.begin_logging
      first[:count] = 9
      first[:count] = 8
      second.delete
      link = order.create_data_object(:link)
      is_shared = first.change_summary.equal?(summary)
      summary.end_logging
      first[:sku] = "later"
      [is_shared, summary.changed_data_objects.size, summary.old_container(second).equal?(order),
       [order, first, second, link].map { |one| %w[created deleted modified].select { summary.send("#{_1}?", one) } },
       summary.old_values(first), summary.old_values(order).last.set?]`;
    expect(await look(code)).toEqual([
      true,
      4,
      true,
      [["modified"], ["modified"], ["deleted"], ["created"]],
      [{ property: "count", value: 2, set: true }],
      false,
    ]);
  });

  const recordsOf = (key, ...leaves) =>
    fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, ...leaves, tie("record"), few(tie("value"))),
      record: fc.dictionary(key, tie("value"), { noNullPrototype: true }),
    })).record;

  test("undo restores the same objects after any edits, in the graph or out of it", async () => {
    const key = fc.constantFrom("a", "b", "c");
    const records = recordsOf(key, fc.integer());
    const steps = fc.array(fc.tuple(fc.nat(9), fc.nat(), key, fc.nat(), records), { maxLength: 20 });
    await fc.assert(
      fc.asyncProperty(records, steps, async (start, edits) => {
        expect(await service("Objects/Open").undo(start, edits)).toEqual([start, true, [], true]);
      }),
      { seed: 6, numRuns: 100 },
    );
  });

  test("any open record comes back the same", async () => {
    const key = fc.constantFrom("a", "b/c", "__proto__", "0", "urn:pienza:sdo");
    await fc.assert(
      fc.asyncProperty(recordsOf(key, fc.constant(null), fc.integer(), text), async (given) => {
        expect(await service("Objects/Open").same(given)).toEqual(given);
      }),
      { seed: 6, numRuns: 60, examples: [[{ "urn:pienza:sdo": ["{urn:shop}Item", 1] }]] },
    );
  });

  test("an object has its WSDL's type", async () => {
    expect(await service("Objects/Baskets").change(BASKET)).toEqual({
      "order-id": "basket Item",
      item: [BASKET.item[0], { sku: "x", count: 5 }],
    });
  });

  test("an imported type goes to an element tree and back, with no contract", async () => {
    const code = `back = $trees.echo(SDO.create("basket", "order-id": "007", item: [{ sku: "x", count: "2" }]))
      [back.type.name, back["item[1]/count"]]`;
    expect(await run(code)).toEqual(["basket", 2]);
  });

  test("a reference's fault has a DataObject for its detail", async () => {
    const code =
      'begin; $shop.buy(value); rescue Pienza::Error => e; [e.detail["wantedLine"].type.name, e.detail["wantedLine/count"]]; end';
    expect(await run(code, LINE)).toEqual(["Line", 2]);
  });

  test("a DataObject cannot leave by a service of values", async () => {
    const error = await rejection(service("Objects/Values").run("[SDO.create]"));
    expect([error.code, error.message]).toEqual([
      "BAD_VALUE",
      expect.stringContaining("result[0] is a Pienza::SDO::DataObject"),
    ]);
  });

  test("a stack goes on past a list's block", async () => {
    const { stack } = await rejection(look("order[:lines].each { raise 'no' }"));
    expect(stack).toMatch(/look \(objects\.rb:\d+\)/);
  });
});

describe.each([
  ["element", 'order["children"][0].values_at("name", "children").join(" ")', "order-id 1"],
  ["xml", "order[/<order-id>.*?>/]", "<order-id>1</order-id>"],
  ["json", "order[0, 15]", '{"order-id":"1"'],
])("%s", (form, glance, seen) => {
  const run = (code, value = null) => service("Documents/Values").run(code, value);
  const line = {
    element:
      '{ name: :line, children: [{ name: "sku", children: ["007"] }, { name: :unitPrice, children: ["2.50"] }] }',
    xml: '"<line><sku>007</sku><unitPrice>2.50</unitPrice></line>"',
    json: `'{"sku":"007","unitPrice":"2.50"}'`,
  }[form];

  test("a service sees documents, and a reference takes and gives them", async () => {
    const shop = service(`Documents/${form}`);
    expect(await shop.echo(ORDER)).toEqual(ORDER);
    expect(await rejection(shop.buy(LINE))).toMatchObject({ name: "OutOfStock", wantedLine: LINE });
    expect(await run(`[$seen, $${form}.echo($seen)].map { |order| ${glance} }`)).toEqual([seen, seen]);
  });

  test("a reference's fault has a document for its detail", async () => {
    const detail = await run(`begin; $${form}.buy(${line}); rescue Pienza::Error => e; e.detail; end`);
    expect(typeof detail).toBe(form === "element" ? "object" : "string");
    expect(JSON.stringify(detail)).toMatch(/wantedLine.*sku.*007/);
  });

  test("a malformed document is BAD_VALUE", async () => {
    expect(await rejection(run(`$${form}.echo("<{")`))).toMatchObject({ code: "BAD_VALUE", path: "args[0]" });
  });
});

test("a callback has objects too, and a script of values may make its own", async () => {
  const components = [
    `<component name="Client"><implementation.script script="client.rb"/>
      <reference name="oven" target="Oven"><callback/></reference></component>`,
    `<component name="Oven"><implementation.script script="oven.rb"/>
      <service name="Oven" p:databinding="sdo"><callback/></service></component>`,
  ];
  const { service } = await start(components, {
    "client.rb":
      'def run = $oven.order(Pienza::SDO.create(dish: "pie").to_h)\ndef done(wish) = { ate: wish }',
    "oven.rb": 'def order(wish) = $callback.done(wish)["ate/dish"]',
  });
  expect(await service("Client").run()).toBe("pie");
}, 120_000);

test("a component with no objects has none of their code", async () => {
  const names = await service("Documents/Values").run("Pienza.constants");
  expect(names).toContain("Server");
  expect(names.filter((name) => ["SDO", "Classes", "Views"].includes(name))).toEqual([]);
  expect(await service("Classes/Values").run("Pienza.constants")).not.toContain("SDO");
});
