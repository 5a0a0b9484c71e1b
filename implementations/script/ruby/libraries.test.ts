import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { check } from "../../../dist/runtime/core/domain/check.js";
import { component, rejection, source } from "../../../test/support/domain.js";

const MANY = Array.from({ length: 300 }, (_, index) => `${"n".repeat(40)}${index}`).sort();
const FILES = {
  "app/a.rb": Buffer.from(
    `# coding: windows-1252
require_relative "helper"
require "shapes"
require "json"
autoload :Late, "late"
def run(code) = eval(code)
def fail = explode
def broken = require_relative("../broken")
require "pool/map"
require_relative "latin"
def rates = File.read(File.join(__dir__, "..", "data", "rates.bin"), mode: "rb").bytes
def notes = Dir["#{__dir__}/*.txt"].map { File.read(_1) }
def many = Dir.children(File.join(__dir__, "many")).sort
def city = "Città"
require_relative "resaved"; require_relative "escaped"; require_relative "raw"`,
    "latin1",
  ),
  "app/helper.rb": "$loads = $loads.to_i + 1\r\nrequire_relative 'a'\r\ndef explode = raise('no')\r\n",
  "app/json.rb": "raise 'hidden'",
  "broken.rb": "\nraise 'while loading'",
  "lib/late.rb": "module Late; VALUE = 7; end",
  "app/latin.rb": Buffer.from("# encoding: iso-8859-1\nWORD = 'é'", "latin1"),
  "app/resaved.rb": "#!/usr/bin/ruby\n# -*- Coding: iso-8859-1 -*-\nRESAVED = 'é'",
  "app/escaped.rb": '# coding: iso-8859-1\nESCAPED = "\\xE9"',
  "app/raw.rb": '# coding: binary\nRAW = "é"',
  "app/é.txt": "note",
  ...Object.fromEntries(MANY.map((name) => [`app/many/${name}`, ""])),
  "data/rates.bin": Uint8Array.of(0, 255, 13, 10),
  "data/unnamed.bin": "",
  "secret.yml": "",
  "vendor/pool-2.0/lib/pool/pool/map.rb": "",
  "vendor/pool-2.0/lib/pool/pool.rb": "",
  "vendor/shapes-1.0/lib/shapes.rb": `Dir["#{__dir__}/shapes/*.rb"].each { require _1 }
SHAPES = File.expand_path("../data/shapes.yml", File.dirname(__FILE__))
def peek = File.exist?("secret.yml")
def collapse = BigDecimal("many")
def dial = (require "socket"; TCPSocket.new("host.invalid", 1))`,
  "vendor/shapes-1.0/data/shapes.yml": "square: 4",
  "vendor/shapes-1.0/test/huge.txt": "",
  "vendor/unused-1.0/lib/unused.rb": "",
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
  ["WORD", "é"],
  ["[city, city.size]", ["Città", 5]],
  ['[RESAVED, ESCAPED.encode("UTF-8"), RAW.size]', ["é", "é", 2]],
  ['File.binread("/usr/share/zoneinfo/Europe/Rome", 4) == "TZif"', true],
  ['require "ipaddr"; IPAddr.new("10.0.0.0/8").include?("10.1.2.3")', true],
  ['RbConfig::CONFIG["host_os"] == "wasi"', true],
  ['Gem::Version.new("1.10") > Gem::Version.new("1.9")', true],
  ['require "shapes/square"', false],
  ["rates", [0, 255, 13, 10]],
  ["notes", ["note"]],
  ["many", MANY],
  ['require "yaml"; YAML.load_file(SHAPES)', { square: 4 }],
  [
    "File.open(SHAPES) { _1.seek(-1, :END); [_1.read, _1.pos, _1.size, _1.pread(2, 1).bytes] }",
    ["4", 9, 9, [113, 117]],
  ],
  [
    'Dir["/{data,vendor/*,vendor/shapes-1.0/test}/*"].grep_v(/lib$/)',
    ["/data/rates.bin", "/vendor/shapes-1.0/data"],
  ],
  ['[peek, File.exist?("/vendor/unused-1.0"), File.exist?("../../etc/passwd")]', [false, false, false]],
])("%s", async (code, value) => {
  expect(await ruby.run(code)).toEqual(value);
});

test.each(['File.write(SHAPES, "")', 'File.open(SHAPES, "r+")', "File.delete(SHAPES)", 'Dir.mkdir("new")'])(
  "%s is refused",
  async (code) => {
    expect((await rejection(ruby.run(code))).name).toBe("Errno::EROFS");
    expect(await ruby.run("File.read(SHAPES)")).toBe("square: 4");
  },
);

test("the files that all sandboxes share are read-only, and lead nowhere else", async () => {
  expect((await rejection(ruby.run('File.write("/usr/share/zoneinfo/UTC", "")'))).name).toBe("Errno::EROFS");
  expect(await ruby.run('Dir.children("/usr/share/zoneinfo/../..").sort')).toEqual(["pienza", "zoneinfo"]);
});

test("open files are limited", async () => {
  const code =
    "files = []; begin; 300.times { files << File.open(SHAPES) }; ensure; files.each(&:close); end";
  expect((await rejection(ruby.run(code))).name).toBe("Errno::EMFILE");
});

test("a file that was left out comes with what to do", async () => {
  expect((await rejection(ruby.run('File.read("secret.yml")'))).remedy).toContain("write its name");
});

test("a thread comes with what to do", async () => {
  expect((await rejection(ruby.run("Thread.new {}"))).remedy).toContain("no threads");
});

test("a missing constant is reported where it is used", async () => {
  expect((await rejection(ruby.run("Absent"))).stack).toMatch(
    /^NameError: uninitialized constant Absent\n.*app\/a\.rb/,
  );
});

test("backtraces name the user's files, also through a require", async () => {
  expect((await rejection(ruby.fail())).stack).toMatch(/\(app\/helper\.rb:3\)\n.*\(app\/a\.rb:7\)/);
  expect((await rejection(ruby.broken())).stack).toMatch(/\(broken\.rb:2\)\n.*\(app\/a\.rb:8\)/);
});

test("an error from a gem starts at the gem's line", async () => {
  const { stack } = await rejection(ruby.run('require "bigdecimal"; collapse'));
  expect(stack.split("\n")[1]).toBe("    at Object#collapse (vendor/shapes-1.0/lib/shapes.rb:4)");
});

test("a gem may require socket, and is told when it opens one", async () => {
  expect(await rejection(ruby.run("dial"))).toMatchObject({
    name: "NotImplementedError",
    message: expect.stringContaining("no sockets"),
  });
});

test("a neighbour's methods are not operations", async () => {
  expect((await rejection(ruby.explode())).code).toBe("NO_SUCH_OPERATION");
});

test.each([
  ["shapes/fast", /It is native code.*pure-Ruby gem/],
  ["fiddle", /It is native code.*pure-Ruby gem/],
  ["bigdecimal/math", /only "bigdecimal" and "bigdecimal\/util"/],
  ["net/http", /no sockets.*Pienza\.fetch/],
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

test("check finds it too, and runs nothing", async () => {
  const files = {
    "app/a.rb": 'raise "ran"; require "b"; require name',
    "b.rb": 'BEGIN { raise "ran" }; require_relative "lib/c"',
    "lib/c.rb": "\n1 +* 2",
    "a-template.rb": "<%= name %>",
  };
  expect((await check(given(files))).problems).toMatchObject([
    { messageId: "SyntaxError", file: "lib/c.rb", line: 2 },
  ]);
  expect((await check(given({ ...files, "lib/c.rb": "" }))).problems).toEqual([]);
}, 60_000);

test.each(['require "b"', 'File.read("b.rb")'])("what %s takes is within sourceSize", async (code) => {
  const files = { "app/a.rb": code, "b.rb": " ".repeat(6000) };
  const options = { trust: "untrusted", limits: { sourceSize: 5000 } };
  expect((await rejection(domain.addContribution(given(files), options))).message).toContain("sourceSize");
});
