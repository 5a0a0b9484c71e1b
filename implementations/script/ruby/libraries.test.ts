import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { component, rejection, source } from "../../../test/support/domain.js";

const FILES = {
  "app/a.rb": `require_relative "helper"
require "shapes"
require "json"
autoload :Late, "late"
def run(code) = eval(code)
def fail = explode
def broken = require_relative("../broken")`,
  "app/helper.rb": "$loads = $loads.to_i + 1\r\nrequire_relative 'a'\r\ndef explode = raise('no')\r\n",
  "app/json.rb": "raise 'hidden'",
  "broken.rb": "\nraise 'while loading'",
  "lib/late.rb": "module Late; VALUE = 7; end",
  "vendor/shapes-1.0/lib/shapes.rb": 'require File.expand_path("shapes/square", __dir__)',
  "vendor/shapes-1.0/lib/shapes/square.rb": "SIDES = 4",
  "vendor/shapes-1.0/lib/shapes/fast.so": "",
};
const given = (files) => source([component("A", "app/a.rb")], files);

let domain, ruby;

beforeAll(async () => {
  domain = await SCADomain.newInstance(source([]));
  ruby = (await domain.addContribution(given(FILES), { trust: "untrusted" })).getService("A");
}, 120_000);
afterAll(() => domain.close());

test.each([
  ["SIDES", 4],
  ["Late::VALUE", 7],
  ['[require("helper"), $loads]', [false, 1]],
  ["[1].to_json", "[1]"],
  ['require "csv"; CSV.parse_line("a,b")', ["a", "b"]],
])("%s", async (code, value) => {
  expect(await ruby.run(code)).toEqual(value);
});

test("backtraces name the user's files, also through a require", async () => {
  expect((await rejection(ruby.fail())).stack).toMatch(/\(app\/helper\.rb:3\)\n.*\(app\/a\.rb:6\)/);
  expect((await rejection(ruby.broken())).stack).toMatch(/\(broken\.rb:2\)\n.*\(app\/a\.rb:7\)/);
});

test("a neighbour's methods are not operations", async () => {
  expect((await rejection(ruby.explode())).code).toBe("NO_SUCH_OPERATION");
});

test.each([
  ["shapes/fast", /It is native code.*pure-Ruby gem/],
  ["nokogiri", /nokogiri.*Put its Ruby files in the contribution.*native code/],
])("requiring %s is explained", async (name, message) => {
  const error = await rejection(ruby.run(`require "${name}"`));
  expect(error).toMatchObject({ name: "LoadError", message: expect.stringMatching(message) });
});

test("a neighbour's syntax error is reported in that file", async () => {
  const files = { "app/a.rb": 'require "b"', "b.rb": "\n1 +* 2" };
  expect((await rejection(SCADomain.newInstance(given(files)))).problems).toMatchObject([
    { messageId: "SyntaxError", file: "b.rb", line: 2 },
  ]);
}, 60_000);

test("what it requires is within sourceSize", async () => {
  const files = { "app/a.rb": 'require "b"', "b.rb": " ".repeat(6000) };
  const options = { trust: "untrusted", limits: { sourceSize: 5000 } };
  expect((await rejection(domain.addContribution(given(files), options))).message).toContain("sourceSize");
});
