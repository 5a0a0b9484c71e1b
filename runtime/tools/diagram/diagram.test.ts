import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { expect, onTestFinished, test } from "vitest";
import { runPienza } from "../../../test/support/command.js";
import { component, composite } from "../../../test/support/domain.js";
import { toMermaid } from "./mermaid.js";
import { toSvg } from "./svg.js";

const SCRIPT = '<implementation.script script="any.js"/>';
const named = (name, ...children) =>
  composite(...children).replace('name="Test"', `xmlns:t="urn:test" name="${name}"`);

const SHOP = {
  "Shop.composite": named(
    "Shop",
    '<service name="Storefront" promote="Front"><binding.ws uri="/shop"/></service>',
    `<component name="Front">${SCRIPT}<reference name="billing" target="Billing/Invoices"/>
      <reference name="stock" target="Stock"/><reference name="mail"/></component>`,
    '<component name="Billing"><implementation.composite name="t:Billing"/><reference name="rates" target="Rates"/></component>',
    component("Rates", "rates.ts", { isolate: { workers: 2 } }),
    '<reference name="mailer" promote="Front/mail"><binding.ws uri="http://user:secret@localhost/mail"/></reference>',
  ),
  "Billing.composite": named(
    "Billing",
    '<service name="Invoices" promote="Invoice"/>',
    `<component name="Invoice">${SCRIPT}<reference name="rates"/><property name="prefix">secret</property></component>`,
    '<reference name="rates" promote="Invoice/rates"/>',
  ),
  "rates.ts": 'console.log("ran"); process.exit(9); export default class { percent() { return 1; } }',
};

async function project(files) {
  const cwd = await mkdtemp(join(tmpdir(), "pienza-graph-"));
  onTestFinished(() => rm(cwd, { recursive: true }));
  for (const [name, text] of Object.entries({ "any.js": 'throw new Error("ran");', ...files }))
    await writeFile(join(cwd, name), text);
  const graph = (...args) => runPienza(["graph", ...args], { cwd });
  return { graph, read: (name) => readFile(join(cwd, name), "utf8") };
}

/** Mermaid's lines, with each id replaced by its name. */
function linesOf(mermaid) {
  const names = new Map([...mermaid.matchAll(/(n\d+)[([>]+"([^"<]*)/g)].map(([, id, name]) => [id, name]));
  const lines = mermaid.split("\n").filter((line) => line.includes("->"));
  return lines.map((line) => line.trim().replace(/\bn\d+/g, (id) => names.get(id))).sort();
}

function parse(svg) {
  expect(XMLValidator.validate(svg)).toBe(true);
  const isArray = (name) => ["g", "rect", "text"].includes(name);
  return new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    htmlEntities: true,
    isArray,
  }).parse(svg).svg;
}

const SHOP_LINES = [
  'Front -->|"billing"| Invoices',
  'Front -->|"stock"| Stock',
  'Front -.->|"mail"| mailer',
  'Invoice -.->|"rates"| rates',
  "Invoices -.-> Invoice",
  "Storefront -.-> Front",
  "binding.ws --> Storefront",
  "mailer --> binding.ws",
  "rates --> Rates",
];

test("wires pass through promotions, to nested composites, bindings and the host, and no code runs", async () => {
  const { graph, read } = await project(SHOP);
  const args = ["Shop.composite", "--services", "Stock"];
  expect(await graph(...args, "--out", "shop.mmd")).toEqual({ status: 0, stdout: "", stderr: "" });
  const mermaid = await read("shop.mmd");
  expect(linesOf(mermaid)).toEqual(SHOP_LINES);
  expect(mermaid).toMatch(
    /subgraph n\d+\["Billing.*\n.*Invoices.*\n.*Invoice<br>JavaScript · sandbox<br>.*prefix/,
  );
  expect(linesOf((await graph(...args, "--xml-only", "--format", "mermaid")).stdout)).toEqual(SHOP_LINES);

  const { stdout: svg } = await graph(...args);
  const groups = parse(svg).g;
  expect(groups.filter((group) => group["data-line"])).toHaveLength(SHOP_LINES.length);
  expect(
    groups.find((group) => group["data-component"] === "Rates").text.map((each) => each["#text"]),
  ).toEqual(["Rates", "TypeScript · worker · ×2"]);
  expect(svg + mermaid).not.toContain("secret");
});

test("a composite with errors, or an unfit file name, leaves the file as it was", async () => {
  const { graph, read } = await project({ ...SHOP, "shop.svg": "earlier" });
  expect(await graph("Shop.composite", "--out", "shop.svg")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/host service "Stock"[^]*--services/),
  });
  expect(await read("shop.svg")).toBe("earlier");
  expect((await graph("Shop.composite", "--services", "Stock", "--out", "Shop.composite")).status).toBe(2);
  expect(await read("Shop.composite")).toBe(SHOP["Shop.composite"]);
});

test("among 30 components, no box meets another and no wire turns inside one", async () => {
  const components = Array.from({ length: 30 }, (_, index) => {
    const targets = [(index * 7 + 3) % 30, (index + 4) % 30, index];
    const references = Object.fromEntries(
      targets.slice(0, 1 + (index % 3)).map((to, n) => [`reference${n}`, `Part${to}`]),
    );
    return component(`Part${index}`, "any.js", { references });
  });
  const { graph } = await project({ "Big.composite": composite(...components) });
  const groups = parse((await graph(".")).stdout).g;
  const frames = groups
    .filter((group) => group["data-component"])
    .map(({ rect: [{ x, y, width, height }] }) => ({
      left: +x,
      top: +y,
      right: +x + +width,
      bottom: +y + +height,
    }));
  const meeting = (a) =>
    frames.filter((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom);
  expect(frames.map((frame) => meeting(frame).length)).toEqual(Array(30).fill(1));
  const corners = groups.flatMap((group) => [...(group.path?.d.matchAll(/Q([\d.]+) ([\d.]+)/g) ?? [])]);
  expect(corners.length).toBeGreaterThan(30);
  expect(corners.flatMap(([, x, y]) => meeting({ left: +x, right: +x, top: +y, bottom: +y }))).toEqual([]);
});

const box = (id, name, rest = {}) => ({
  id,
  kind: "component",
  name,
  uri: name,
  detail: "",
  services: [],
  references: [],
  properties: [],
  children: [],
  ...rest,
});

test("names stay text", async () => {
  const name = '"]</text><a href="x">&amp; `*#1;%%';
  const diagram = {
    boxes: [box("n1", name, { detail: "a\0\n\u202Eb\uD800", properties: ["x".repeat(200)] })],
    lines: [],
  };
  const [group] = parse(await toSvg(diagram)).g;
  expect(group["data-component"]).toBe(name);
  expect(group.text.map((each) => each["#text"])).toEqual([
    name,
    "a\uFFFD\uFFFD\uFFFDb\uFFFD",
    `${"x".repeat(24)}…${"x".repeat(23)}`,
  ]);
  expect(toMermaid(diagram)).toContain(
    'n1("#34;#93;#60;/text#62;#60;a href#61;#34;x#34;#62;#38;amp#59; #96;#42;#35;1#59;#37;#37;<br>',
  );
});

test("a picture too large to read is refused", async () => {
  const children = Array.from({ length: 301 }, (_, index) => box(`c${index}`, "A"));
  await expect(
    toSvg({ boxes: [box("n1", "Big", { kind: "composite", children })], lines: [] }),
  ).rejects.toMatchObject({
    code: "LIMIT_EXCEEDED",
    message: expect.stringContaining("--format mermaid"),
  });
});
