// What needs an engine of its own.
import { expect, onTestFinished, test } from "vitest";
import { check } from "../../../dist/runtime/core/domain/check.js";
import { component, rejection, source, start } from "../../../test/support/domain.js";
import { loopbackServer, until } from "../../../test/support/loopback.js";

const RUN = "def run(code, value = nil) = eval(code)";

test("decimals cross between Python and Ruby, which loads its library only then", async () => {
  const python = `from decimal import Decimal
def run(code, value): return repr(ruby.run(code, eval(value)))`;
  const { service } = await start(
    [component("Python", "a.py", { references: { ruby: "Ruby" } }), component("Ruby", "a.rb")],
    { "a.py": python, "a.rb": RUN },
  );
  const run = (code, value) => service("Python").run(code, value);
  expect(await run("[defined?(BigDecimal), defined?(Pienza::Fetch)]", "0")).toBe("[None, None]");
  const deep = `${"[".repeat(9)}Decimal('19.90')${"]".repeat(9)}`;
  expect(await run("value.flatten.flat_map { [it, it * 3] }", deep)).toBe(
    "[Decimal('19.90'), Decimal('59.7')]",
  );
  expect(await run("value.map(&:to_s)", "[*map(Decimal, '1E+3 -0 0E-8 sNaN -Inf'.split())]")).toBe(
    "['0.1e4', '-0.0', '0.0', 'NaN', '-Infinity']",
  );
});

test("a property of type decimal is a BigDecimal", async () => {
  const declared = component("Ruby", "a.rb", { properties: { rate: "0.22" } });
  const { service } = await start([declared.replace('name="rate"', '$& type="xsd:decimal"')], {
    "a.rb": RUN,
  });
  expect(await service("Ruby").run("[$rate.class.name, $rate * 3]")).toEqual(["BigDecimal", "0.66"]);
});

test.each([{ properties: { stdout: "x" } }, { references: { stdout: "Ruby" } }])(
  "check reports a name that Ruby uses itself: %o",
  async (declared) => {
    const { problems } = await check(
      source([component("Plain", "a.rb"), component("Ruby", "a.rb", declared)], { "a.rb": RUN }),
    );
    expect(problems).toMatchObject([{ message: expect.stringContaining("$stdout is Ruby's own") }]);
  },
);

test("a gem that cannot load is a problem at its own line", async () => {
  const files = { "a.rb": 'require "brittle"', "vendor/brittle-1.0/lib/brittle.rb": '\n\nrequire "absent"' };
  expect((await rejection(start([component("Ruby", "a.rb")], files))).problems).toMatchObject([
    { file: "vendor/brittle-1.0/lib/brittle.rb", line: 3 },
  ]);
});

test.each([false, true])(
  "a request keeps to the grant and the deadline, with process: %s",
  async (process) => {
    const [ours, other] = [await loopbackServer(), await loopbackServer()];
    onTestFinished(() => [ours, other].forEach((server) => server.close()));
    const { domain } = await start([]);
    const tenant = await domain.addContribution(
      source([component("Ruby", "a.rb")], { "a.rb": "def get(url) = Pienza.fetch(url).text" }),
      {
        trust: "untrusted",
        process,
        fetch: { allow: [ours.origin] },
        limits: { timeout: "5s", messageSize: "1MiB" },
      },
    );
    const ruby = tenant.getService("Ruby");
    expect(await ruby.get(`${ours.origin}/status?code=200`)).toBe("body");
    for (const url of [other.origin, `${ours.origin}/redirect?to=${other.origin}`])
      expect((await rejection(ruby.get(url))).message).toMatch(/^fetch failed: .*allow/);
    expect(other.seen).toEqual([]);
    expect((await rejection(ruby.get(`${ours.origin}/endless`))).message).toContain("messageSize");
    expect((await rejection(ruby.get(`${ours.origin}/never`))).code).toBe("TIMEOUT");
    await until(() => ours.open.size === 0);
    expect(await ruby.get(`${ours.origin}/status?code=200`)).toBe("body");
  },
);
