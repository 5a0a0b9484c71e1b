import fc from "fast-check";
import { byReference, release, SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { component, rejection, source, start } from "../../../test/support/domain.js";
import { loopbackServer, until } from "../../../test/support/loopback.js";

const SCRIPT = `class OutOfStock < StandardError
  def initialize(sku) = (super("none left"); @sku = sku; @retry = -> {})
end
def sell(sku) = raise(OutOfStock.new(sku), cause: KeyError.new("no shelf"))
def echo(value) = value
def run(code, value = nil) = eval(code)
def _hidden = 1

def churn
  GC.start
  Array.new(2000) { ["garbage"] * 2 }
  Integer("x") rescue "!"
end

# While the block waits, only a C frame knows the list that map is filling.
def descend(depth)
  return churn if depth == 0
  [1, 2].map { |step| step == 1 ? "at #{depth}" : $relay.back("descend", depth - 1) }
end

def fail_at(depth) = depth == 0 ? sell("deep") : $relay.back("fail_at", depth - 1)
`;

const RELAY = `export default class Relay {
  ruby;
  back(operation, ...args) { return this.ruby[operation](...args); }
  lone() { return ["\\ud800"]; }
  fail() { throw Object.assign(new RangeError("far", { cause: new Error("why") }), { sku: 7, odd: "\\ud800" }); }
}`;

let domain, ruby, server;
const logs = [];

beforeAll(async () => {
  const components = [
    component("Ruby", "a.rb", {
      references: { relay: "Relay" },
      properties: { region: "EU", "a-b": "#{1}" },
    }),
    component("Relay", "relay.ts", { references: { ruby: "Ruby" } }),
  ];
  server = await loopbackServer();
  domain = await SCADomain.newInstance(source(components, { "a.rb": SCRIPT, "relay.ts": RELAY }), {
    fetch: { allow: [server.origin] },
    onLog: ({ text }) => logs.push(text),
  });
  ruby = domain.getService("Ruby");
}, 60_000);
afterAll(async () => {
  await domain.close();
  server.close();
});

describe("values", () => {
  test.each([
    [2 ** 30, "1073741824"],
    [-(2 ** 30) - 1, "-1073741825"],
    [-124, "-124"],
    [2n ** 64n, "18446744073709551616"],
    [1e21, "1.0e+21"],
    [-0, "-0.0"],
    [Uint8Array.of(255), '"\\xFF"'],
    [new Date("1850-02-03T04:05:06.007Z"), "1850-02-03 04:05:06.007 UTC"],
    [{ a: undefined }, '{"a" => nil}'],
    [new Map([[1, new Set(["x"])]]), '{1 => #<Set: {"x"}>}'],
  ])("Ruby sees %o as %s", async (value, text) => {
    expect(await ruby.run("value.inspect", value)).toBe(text);
  });

  test("Ruby sees the right code points", async () => {
    expect(await ruby.run("value.codepoints", "\0é😀")).toEqual([0, 0xe9, 0x1f600]);
  });

  test.each([
    ["{ state: :café }", { state: "café" }],
    [
      '{ 1 => "a", "1" => "b" }',
      new Map([
        [1, "a"],
        ["1", "b"],
      ]),
    ],
    ["Struct.new(:x).new(Set[1])", { x: new Set([1]) }],
    ["Point = Data.define(:x); Point.new(1)", { x: 1 }],
    ["Hash.new { 0 }.merge(a: [Time.at(1)])", { a: [new Date(1000)] }],
    ["Hash.new(5).merge(a: 1)", { a: 1 }],
    ['Time.new(2020, 1, 1, 2, 0, 0, "+02:00")', new Date("2020-01-01T00:00Z")],
    ['text = "x"; [Time.at(0, 1, :nsec), 1.5, 2**70, text, text]', [new Date(0), 1.5, 2n ** 70n, "x", "x"]],
    ["[2**53 - 1, 2**53]", [2 ** 53 - 1, 2n ** 53n]],
  ])("%s leaves as %o", async (code, value) => {
    expect(await ruby.run(code)).toEqual(value);
  });

  test("floats, dates and keys survive Ruby's own Marshal", async () => {
    const record = fc.record(
      { float: fc.double(), date: fc.date({ noInvalidDate: true }), big: fc.bigInt({ min: 2n ** 53n }) },
      { noNullPrototype: true },
    );
    const records = fc.sample(record, { seed: 3, numRuns: 1000 });
    expect(await ruby.echo(records)).toEqual(records);
  });

  test("the deepest value allowed survives, with the collector running all the time", async () => {
    const value = Array.from({ length: 99 }).reduce((part) => [{ part }], new Set([1]));
    await ruby.run("GC.stress = 1; nil");
    const echoed = await ruby.echo(value).finally(() => ruby.run("GC.stress = false"));
    expect(echoed).toEqual(value);
  }, 60_000);

  test.each([
    ["{ a: [1, -> {}] }", "result.a[1]", "a Proc"],
    ["[Object.new]", "result[0]", "an Object"],
    ["[1r]", "result[0]", "a Rational"],
    ["[$relay]", "result[0]", "Reference"],
    ['{ a: 1, "a" => 2 }', "result", "keys"],
    ["Set[1, 1.0]", "result", "keys"],
    ['["\\xff"]', "result[0]", "not valid UTF-8"],
    ['"é".encode("ISO-8859-1")', "result", "ISO-8859-1"],
    ["Time.utc(300_000)", "result", "range"],
    ["list = []; list << { list: }", "result[0].list", "a cycle"],
    ["$relay.back(1, { io: $stdout })", "args[1].io", "an IO"],
    ["$relay.lone", "result[0]", "surrogate"],
  ])("%s is refused", async (code, path, what) => {
    expect(await rejection(ruby.run(code))).toMatchObject({
      code: "BAD_VALUE",
      path,
      message: expect.stringContaining(what),
    });
  });

  test.each([
    ["huge", '"x" * 33 * 2**20'],
    ["huge, to a reference", '$relay.back("x" * 33 * 2**20)'],
    ["deep", "5000.times.reduce([]) { |list, _| [list] }"],
    ["exponentially shared", "60.times.reduce([]) { |list, _| [list, list] }"],
  ])(
    "a value that is %s is refused",
    async (_, code) => {
      expect(await rejection(ruby.run(code))).toMatchObject({ code: "LIMIT_EXCEEDED" });
    },
    30_000,
  );
});

describe("decimals and dates", () => {
  beforeAll(() => ruby.run('require "bigdecimal/util"; require "date"'), 30_000);

  test.each([
    [
      '{ total: "19.90".to_d * 3, whole: [5.to_d, -"0.001".to_d] }',
      { total: "59.7", whole: ["5", "-0.001"] },
    ],
    [
      "%w[1e30 1.5e999999999 NaN -Infinity].map(&:to_d)",
      [`1${"0".repeat(30)}`, "15e999999998", "NaN", "-Infinity"],
    ],
    ["[2.to_d / 3, 1e20.to_d / 3]", [`0.${"6".repeat(35)}7`, `${"3".repeat(20)}.${"3".repeat(27)}`]],
    [
      '["-555500550555.3".to_d.to_i, "-0.5".to_d.to_digits, "1e-20".to_d.round(2, :up)]',
      [-555500550555, "-0.5", "0.01"],
    ],
    ["{ Date: Date.new(2024, 2, 29) }", { Date: "2024-02-29" }],
    ["Class.new(Date).new(987, 6, 5)", "0987-06-05"],
    ['DateTime.new(1969, 12, 31, 20, 0, 0.25r, "+02:00")', new Date("1969-12-31T18:00:00.250Z")],
  ])("%s leaves as %o", async (code, value) => {
    expect(await ruby.run(code)).toEqual(value);
  });

  test.each(['{ 1.to_d => 0, "1" => 0 }', 'Set[Date.new(2024, 1, 1), "2024-01-01"]'])(
    "%s is refused",
    async (code) => {
      expect(await rejection(ruby.run(code))).toMatchObject({ code: "BAD_VALUE", path: "result" });
    },
  );

  test.each(["2.to_d.sqrt(9)", "2.to_d**0.5", "BigDecimal.limit(5)", "BigMath.log(2, 9)"])(
    "%s says that it is missing",
    async (code) => {
      expect((await rejection(ruby.run(code))).message).toContain("is not available in a sandbox");
    },
  );
});

describe("fetch", () => {
  const fetching = (path, options = "", then = "") =>
    ruby.run(`Pienza.fetch(value + "${path}", ${options})${then}`, server.origin);

  test.each([
    ['method: :post, json: { a: "é" }', "POST", "application/json", '{"a":"é"}'],
    ['method: "PUT", body: "é".encode("ISO-8859-1")', "PUT", "text/plain;charset=UTF-8", "é"],
    ['method: "POST", json: nil, headers: { "Content-Type": "a/b" }', "POST", "a/b", "null"],
    ['method: "POST", body: "é".b', "POST", undefined, "é"],
  ])(
    "sends %s",
    async (options, method, type, body) => {
      const seen = await fetching("/echo", options, ".json");
      expect([seen.method, seen.headers["content-type"], seen.body]).toEqual([method, type, body]);
    },
    30_000,
  );

  test.each([
    [
      "/status?code=418&text=Tea",
      "",
      "[it.status, it.ok?, it.status_text, it.text]",
      [418, false, "Tea", "body"],
    ],
    ["/status?code=204", "", "[it.ok?, it.body]", [true, new Uint8Array(0)]],
    ["/cookies", "", 'it.headers["x-twice"]', "1, 2"],
    ["/redirect?to=/echo", "", "[it.url.delete_prefix(value), it.redirected?]", ["/echo", true]],
    ["/redirect?to=/echo", "redirect: :manual", '[it.status, it.headers["location"]]', [302, "/echo"]],
    ["/encoded?as=gzip&size=3000000", "timeout: 60", 'it.body == "abc" * 1_000_000', true],
  ])(
    "reads %s %s",
    async (path, options, code, value) => {
      expect(await fetching(path, options, `.then { ${code} }`)).toEqual(value);
    },
    30_000,
  );

  test.each([
    ["/hang-up", "", /^fetch failed: the other side closed/, "ECONNRESET"],
    ["/cut", "", /^terminated: the other side closed/, "ECONNRESET"],
    ["/begun", "timeout: 0.1", /timed out/, "ETIMEDOUT"],
    ["/echo", 'headers: { te: "x" }', /^fetch failed: a sandbox may not set the header te/, null],
    ["/redirect?to=/echo", "redirect: :error", /^fetch failed: .*redirect/, null],
  ])("%s %s raises a Pienza::Error", async (path, options, message, code) => {
    const caught = await fetching(path, options, " rescue [$!.class.name, $!.message, $!.code]");
    expect(caught).toEqual(["Pienza::Error", expect.stringMatching(message), code]);
    await until(() => server.open.size === 0);
  });

  test("a failure that is not rescued names the script's line", async () => {
    const { name, stack } = await rejection(fetching("/hang-up"));
    expect(name).toBe("TypeError");
    expect(stack).toMatch(/^TypeError: fetch failed: .*\n +at Object#run \(\(eval at a\.rb:6/);
  });
});

describe("scripts", () => {
  test.each(["_hidden", "puts", "sleep", "eval", "instance_eval"])("%s is no operation", async (name) => {
    expect(await rejection(ruby[name]("1"))).toMatchObject({ code: "NO_SUCH_OPERATION" });
  });

  test("an operation may have the name of a Kernel method", async () => {
    const names = ["catch", "send", "raise", "eval", "load", "class", "format", "hash"];
    const script = names.map((name) => `def ${name} = $clock.now`).join("\n");
    const { service } = await start(
      [component("Names", "names.rb", { references: { clock: "Clock" } })],
      { "names.rb": script },
      { services: { Clock: { now: () => 12 } } },
    );
    for (const name of names) expect(await service("Names")[name]()).toBe(12);
  }, 30_000);

  test("properties are data, whatever their names", async () => {
    expect(await ruby.run('[$region, Pienza.globals["a-b"]]')).toEqual(["EU", "#{1}"]);
  });

  test("printing a reference makes no call", async () => {
    await ruby.run('puts $relay; p [$relay].flatten; pp $relay; warn "#{$relay}"');
    await expect.poll(() => logs.join().match(/#<reference to Relay>/g)?.length).toBe(4);
  }, 30_000);

  test("the standard library loads", async () => {
    const code = `%w[json set time date csv base64 digest securerandom yaml].each { require _1 }
      [JSON.generate([nil]), Time.iso8601("2020-01-01T00:00:00Z").year, CSV.parse("a,b"), Base64.strict_encode64("a")]`;
    expect(await ruby.run(code)).toEqual(["[null]", 2020, [["a", "b"]], "YQ=="]);
  }, 30_000);

  test.each([
    ["a = 1\nb = 2\nc = )\n", { line: 3, column: 3 }],
    ["a = 1\nraise 'early'\n", { line: 2 }],
  ])(
    "a script that cannot load is a problem at its place",
    async (text, place) => {
      const { problems } = await rejection(start([component("Bad", "bad.rb")], { "bad.rb": text }));
      expect(problems).toMatchObject([{ file: expect.stringContaining("bad.rb"), ...place }]);
    },
    30_000,
  );
});

describe("errors", () => {
  test("one leaves with its fields, its cause and the script's frames alone", async () => {
    const error = await rejection(ruby.sell("A1"));
    expect(error).toMatchObject({
      name: "OutOfStock",
      sku: "A1",
      cause: { name: "KeyError", message: "no shelf" },
    });
    expect(error).not.toHaveProperty("retry");
    expect(error.stack).toBe(
      "OutOfStock: none left\n    at Object#sell (a.rb:4)\n    (fields that cannot cross a wire were left out: retry)",
    );
  });

  test("one arrives with its fields as attributes", async () => {
    const code =
      "begin; $relay.fail; rescue => e; [e.name, e.message, e.component, e.sku, e.cause.message, e.fields.keys]; end";
    expect(await ruby.run(code)).toEqual(["RangeError", "far", "Relay", 7, "why", ["sku"]]);
  });

  test.each([
    ["raise NoMemoryError", "NoMemoryError"],
    ["exit 1", "SystemExit"],
    ["def _down = _down + 1; _down", "SystemStackError"],
  ])(
    "%s is only an error",
    async (code, name) => {
      const error = await rejection(ruby.run(code));
      expect([error.name, error.code]).toEqual([name, undefined]);
    },
    30_000,
  );
});

describe("re-entry", () => {
  test("an error comes back up through every level", async () => {
    expect(await rejection(ruby.fail_at(25))).toMatchObject({
      name: "OutOfStock",
      sku: "deep",
      component: "Ruby",
    });
  });

  test("a collection deep down spares what the waiting levels hold", async () => {
    const expected = Array.from({ length: 30 }).reduce((inner, _, index) => [`at ${index + 1}`, inner], "!");
    expect(await ruby.descend(30)).toEqual(expected);
  }, 30_000);

  test("a re-entered call may use fibers, and a fiber may call a reference", async () => {
    expect(await ruby.run('$relay.back("run", "[7].each.next")')).toBe(7);
    expect(await ruby.run("Fiber.new { $relay.fail rescue $!.sku }.resume")).toBe(7);
  });

  test("a call that waits inside a fiber is not re-entered, and lives", async () => {
    expect(await ruby.run('Fiber.new { $relay.back("echo", 1) rescue $!.name }.resume')).toBe("FiberError");
  });
});

describe("handles and streams", () => {
  const numbers = function* (count) {
    for (let number = 1; number <= count; number++) yield number;
  };
  async function collect(items, into = []) {
    for await (const item of items) into.push(item);
    return into;
  }
  const itemsOf = async (code, value) => collect(await ruby.run(code, value));

  test("a function is called in each of Ruby's ways, before and after it has crossed", async () => {
    const calls = "[value.call(1), value.(2), value[3], [4].map(&value)]";
    const double = byReference((number) => number * 2);
    expect(await ruby.run(calls, double)).toEqual([2, 4, 6, [8]]);
    expect(await ruby.run(`value = Pienza.by_reference(2.method(:*)); ${calls}`)).toEqual([2, 4, 6, [8]]);
  });

  test("the handles of a call that is refused are released", async () => {
    const held = async () => (await domain.stats()).handles;
    const before = await held();
    const handles = Array.from({ length: 50 }, () => byReference(() => 1));
    await rejection(ruby.absent(handles));
    await rejection(ruby.echo([handles, "\ud800"]));
    await expect.poll(held).toBeLessThanOrEqual(before);
  });

  test("a reference that is passed by reference forwards any operation", async () => {
    const relay = await ruby.run("Pienza.by_reference($relay)");
    expect(await relay.back("echo", 5)).toBe(5);
    release(relay);
  });

  test.each([
    ["[1]", "size", ["inject", "instance_variable_get", "tap"]],
    ["Module.new { def self.size = 1 }", "size", ["class_eval", "const_get"]],
    ['require "delegate"; SimpleDelegator.new([1])', "size", ["send", "instance_eval", "__getobj__"]],
    ['require "ostruct"; OpenStruct.new(size: 1)', "size", ["send!", "instance_eval!", "echo"]],
  ])("%s grants %s, and not %s", async (code, granted, refused) => {
    const handle = await ruby.run(`Pienza.by_reference((${code}))`);
    expect(await handle[granted]()).toBe(1);
    for (const name of refused)
      expect([name, (await rejection(handle[name]("1"))).code]).toEqual([name, "NO_SUCH_OPERATION"]);
    release(handle);
  });

  test("items of every kind arrive as they were when they were yielded", async () => {
    const code = `Enumerator.new do |items|
      text, list = +"a", [1]
      20.times do
        [nil, false, 1.5, 2**70, :é, text, text.b, list, [text], { text:, 1 => nil }, { list: }, "x" * 40_000].each { items << _1 }
        items.yield(1, 2)
        text << "b"
        list << 2
      end
    end`;
    const expected = Array.from({ length: 20 }, (_, round) => {
      const [text, list] = [`a${"b".repeat(round)}`, [1, ...Array(round).fill(2)]];
      const map = new Map([
        ["text", text],
        [1, null],
      ]);
      const bytes = new TextEncoder().encode(text);
      return [
        null,
        false,
        1.5,
        2n ** 70n,
        "é",
        text,
        bytes,
        list,
        [text],
        map,
        { list },
        "x".repeat(40_000),
        [1, 2],
      ];
    });
    expect(await itemsOf(code)).toEqual(expected.flat());
  });

  test.each([
    ['{ a: 1, "a" => 2 }', "BAD_VALUE"],
    ['["\\xff"]', "BAD_VALUE"],
    ["(1..500).reduce([]) { |inner, _| [inner] }", "LIMIT_EXCEEDED"],
  ])("the item %s is refused after those before it", async (item, code) => {
    const got = [];
    const error = await rejection(collect(await ruby.run(`[*1..30, ${item}, 31].each`), got));
    expect([error.code, got]).toEqual([code, [...numbers(30)]]);
  });

  test("rows keep their own keys, however those change", async () => {
    const keys = Array.from({ length: 300 }, (_, index) => `k${Math.floor(index / 3)}`);
    const rows = await itemsOf("value.lazy.map { { _1.to_sym => 1, -_1.upcase => 2 } }", keys);
    expect(rows).toEqual(keys.map((key) => ({ [key]: 1, [key.toUpperCase()]: 2 })));
  });

  test("a handle that is yielded and then released still arrives", async () => {
    const code = `Enumerator.new { |items| value.each { items << _1; Pienza.release(_1) } }`;
    const handles = await itemsOf(
      code,
      Array.from(numbers(8), (number) => byReference(() => number)),
    );
    expect(await Promise.all(handles.map((handle) => handle()))).toEqual([...numbers(8)]);
    handles.forEach(release);
  });

  test("a producer is re-entered while it waits, and the collector spares what only its C frames hold", async () => {
    const code = `Enumerator.new do |items|
      items << [1, 2].map { |step| step == 1 ? "at #{step}" : $relay.back("churn") }
      items << [1, 2].map { |step| step == 1 ? "at #{step}" : (items << 0; $relay.back("churn")) }
    end`;
    expect(await itemsOf(code)).toEqual([["at 1", "!"], 0, ["at 1", "!"]]);
  });

  test("leaving ends a producer that is blocked in a wait", async () => {
    const waits = [];
    const never = byReference(() => new Promise(() => waits.push(1)));
    const stream = await ruby.run(
      "Enumerator.new { |items| begin; items << value.(); ensure; $left = $!.code; end }",
      never,
    );
    const pull = stream.next().catch(() => undefined);
    await expect.poll(() => waits).toEqual([1]);
    await stream.return();
    await pull;
    expect(await ruby.run("$left")).toBe("CANCELLED");
  });

  test("a received stream is an Enumerable that can be read once", async () => {
    expect(
      await ruby.run("[value.next, value.peek, value.lazy.select(&:odd?).first(2)]", numbers(Infinity)),
    ).toEqual([1, 2, [3, 5]]);
    expect(await ruby.run("value.each.with_index.to_a", numbers(2))).toEqual([
      [1, 0],
      [2, 1],
    ]);
    expect(await ruby.run("all = []; loop { all << value.next }; all", numbers(9))).toEqual([...numbers(9)]);
    expect(await rejection(ruby.run("value.count; value.sum", numbers(2)))).toMatchObject({
      name: "IOError",
    });
    expect(
      (await rejection(ruby.run("value.next; Pienza.release(value); value.next", numbers(99)))).code,
    ).toBe("CLOSED");
  });

  test("a producer's own Fiber.yield is an error, not an end", async () => {
    expect((await rejection(itemsOf("Enumerator.new { Fiber.yield }"))).name).toBe("FiberError");
  });

  test.each(["<implementation.script", "<reference"])("p:async on %s> is a problem", async (element) => {
    const xml = component("Waiter", "w.rb", { references: { other: "Waiter" } });
    const given = source([xml.replace(element, '$& p:async="true"')], { "w.rb": "def run = 1" });
    expect((await rejection(SCADomain.newInstance(given))).problems).toMatchObject([
      { messageId: "AsyncNotSupported", remedy: expect.stringContaining("workers") },
    ]);
  });
});

test("memory is capped, and a rescued shortage is survived", async () => {
  const script = `def hoard = (kept = []; loop { kept << "x" * 2**20 })
def try = begin; "x" * 2**30; rescue NoMemoryError; "rescued"; end`;
  const { service } = await start([component("Hog", "hog.rb", { isolate: { memory: "80MiB" } })], {
    "hog.rb": script,
  });
  expect(await rejection(service("Hog").hoard())).toMatchObject({ code: "MEMORY_LIMIT" });
  expect(await service("Hog").try()).toBe("rescued");
}, 60_000);
