import { SCADomain } from "pienza";
import { expect, onTestFinished, test, vi } from "vitest";
import { component, composite, rejection, source, start } from "../support/domain.js";

const SCA = "http://www.osoa.org/xmlns/sca/1.0";
const script = (name, file, body = "", attributes = "") =>
  `<component name="${name}" ${attributes}><implementation.script script="${file}"/>${body}</component>`;
const named = (name, ...children) => composite(...children).replace('name="Test"', `name="${name}"`);
const nest = (name, inner, body = "") =>
  `<component name="${name}"><implementation.composite name="${inner}"/>${body}</component>`;

test("calls and callbacks cross a nested composite", async () => {
  const { service } = await start(
    [
      '<service name="Front" promote="Client"/>',
      script("Client", "client.js", '<reference name="worker" target="Outer"><callback/></reference>'),
      nest("Outer", "Inner", '<property name="by">3</property>'),
    ],
    {
      "Inner.composite": named(
        "Inner",
        '<service name="Work" promote="Worker"><operation name="work" p:oneWay="true"/></service>',
        '<property name="by" type="xsd:int"/>',
        script("Worker", "worker.js", '<property name="by" source="$by"/>'),
      ),
      "client.js":
        "var last; function go(n) { return worker.work(n) ?? 'sent' } function done(n) { last = n } function seen() { return last }",
      "worker.js": "function work(n) { callback.done(n + by); return 'waited' }",
    },
  );
  expect(await service("Front").go(4)).toBe("sent");
  await vi.waitFor(async () => expect(await service("Client").seen()).toBe(7), 10_000);
});

test("a contribution imports a composite and its scripts from another", async () => {
  const manifest = (body) => ({
    "META-INF/sca-contribution.xml": `<contribution xmlns="${SCA}">${body}</contribution>`,
  });
  const shared = named("Shared", '<service name="S" promote="A"/>', component("A", "a.js"));
  const domain = await SCADomain.newInstance({
    files: {
      ...manifest('<export namespace="urn:test"/>'),
      "Shared.composite": shared,
      "a.js": "function one() { return 1 }",
    },
  });
  onTestFinished(() => domain.close());
  const user = source(
    ['<component name="X" xmlns:t="urn:test"><implementation.composite name="t:Shared"/></component>'],
    manifest('<import namespace="urn:test"/>'),
  );
  expect(await (await domain.addContribution(user)).getService("X").one()).toBe(1);
  const { problems } = await rejection(domain.addContribution(user, { trust: "untrusted" }));
  expect(problems[0].messageId).toBe("ImportNotAllowed");
});

const MARK = `data:text/javascript,${encodeURIComponent("export default (mark) => () => ({ onValue: (value) => value + mark })")}`;

function extensions(served = []) {
  const activate = ({ policyProviders, bindingTypes }) => {
    policyProviders.add(
      { namespace: SCA, name: "marked" },
      { resolve: ({ side }) => ({ interceptors: [{ module: MARK, settings: ` ${side}` }] }) },
    );
    bindingTypes.add(
      { namespace: SCA, name: "binding.test" },
      {
        resolve: async (element, { endpoint }) => ({
          intents: [{ namespace: SCA, name: "confidentiality.transport" }],
          serve: async () => (served.push(endpoint.uri), { close() {} }),
          connect: async () => ({ invoke: ({ operation }) => `remote ${operation}` }),
        }),
      },
    );
  };
  return { extensions: [{ start: activate }] };
}

const FILES = {
  "a.js":
    "function ask() { return next.name() } function name() { return 'a' } function other() { return 'o' }",
  "definitions.xml": `<definitions xmlns="${SCA}" targetNamespace="${SCA}"><intent name="profile" requires="marked"/>
    <policySet name="Set" provides="audited"><marked/></policySet></definitions>`,
};

test("intents and policy sets are inherited, and met once by interceptors", async () => {
  const { service } = await start(
    [
      script("A", "a.js", '<reference name="next" target="B" requires="marked"/>', 'requires="profile"'),
      script("B", "a.js", '<service name="S"><operation name="name" requires="audited"/></service>'),
    ],
    FILES,
    extensions(),
  );
  expect([await service("A").ask(), await service("B").name(), await service("B").other()]).toEqual([
    "a service reference service",
    "a service",
    "o",
  ]);
});

test("bindings get their default URIs, meet intents, and are inherited through promotion", async () => {
  const served = [];
  const { service } = await start(
    [
      '<service name="Front" promote="A" requires="confidentiality"><binding.test/></service>',
      '<reference name="out" promote="A/next"><binding.test/></reference>',
      script("A", "a.js", '<service name="S"><binding.test/></service>'),
      script("B", "a.js", '<service name="S"><binding.test name="x"/></service><service name="T"/>'),
    ],
    FILES,
    extensions(served),
  );
  expect([served.toSorted(), await service("A").ask()]).toEqual([["A", "B/x", "Front"], "remote name"]);
});

test.each([
  [script("A", "a.js", "", 'requires="confidentiality"')],
  [script("A", "a.js", "", 'policySets="Absent"')],
  [script("A", "a.js", '<service name="S" requires="integrity"><binding.test/></service>')],
  [
    script(
      "A",
      "a.js",
      '<service name="S" requires="confidentiality"><binding.test/></service><reference name="next" target="A"/>',
    ),
  ],
])("a policy that nothing meets stops the start, case %#", async (xml) => {
  const { problems } = await rejection(start([xml], FILES, extensions()));
  expect(problems.map(({ messageId }) => messageId)).toEqual(["PolicyRelatedException"]);
});

test("a member's type converts the fields of a complex property", async () => {
  const { service } = await start(
    [
      component("Shop", "shop.ts", {
        properties: {
          home: '<address xmlns="" floor="2"><zip>007</zip><tags>x</tags><next><zip>1</zip><floor>3</floor></next></address>',
          limit: '<most xmlns="">4</most>',
          lines: '<line xmlns=""><open>true</open><count>2</count><other>5</other></line>',
          width: "12",
          retry: '<retry xmlns=""><times>3</times></retry>',
        },
      }),
      component("Plain", "plain.ts", {
        properties: { line: '<line xmlns=""><count>7</count></line>' },
        references: { shop: "Shop" },
      }),
    ],
    {
      "types.ts": `
        interface Place { zip: string }
        export interface Address extends Place { floor: number; tags: string[]; next?: Address }
        export class Line { open = false; constructor(public count: number) {} }`,
      "shop.ts": `
        import { Property, type Int } from "pienza";
        import type { Address, Line } from "./types";
        export class Shop {
          @Property home!: Address;
          @Property limit!: { most: number };
          @Property lines!: Line[];
          @Property width!: Int;
          @Property retry = { times: 1 };
          all() { return { ...this }; }
        }`,
      "plain.ts": `
        import type { Shop } from "./shop";
        import type { Line } from "./types";
        export class Plain {
          shop!: Shop;
          constructor(private line: Line) {}
          async all() { return [this.line, (await this.shop.all()).width]; }
        }`,
    },
  );
  expect(await service("Shop").all()).toEqual({
    home: { zip: "007", floor: 2, tags: ["x"], next: { zip: "1", floor: 3, tags: [] } },
    limit: { most: 4 },
    lines: [{ open: true, count: 2, other: "5" }],
    width: 12,
    retry: { times: 3 },
  });
  expect(await service("Plain").all()).toEqual([{ count: 7 }, 12]);
});
