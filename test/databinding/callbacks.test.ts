import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { source } from "../support/domain.js";

const NAMES = ["value", "json", "xml", "element", "class", "sdo"];
/** What a dish is to each client, in the order of NAMES. */
const SEEN = {
  "client.ts": ["Object", "String", "String", "Object", "Dish", "DataObject"],
  "client.js": ["Object", "String", "String", "Object", "Dish", "DataObject"],
  "client.py": ["dict", "str", "str", "Element", "Dish", "DataObject"],
  "client.rb": ["Hash", "String", "String", "Hash", "Dish", "Pienza::SDO::DataObject"],
};
const DISH = { name: "007", minutes: [12], at: new Date(0) };
const KIND_OF_DISH = '(dish instanceof DataObject ? "DataObject" : dish.constructor.name)';

const files = {
  "Oven.ts": `
    export class Dish { name = ""; minutes: number[] = []; at = new Date(); }
    export interface Oven { serve(): void }
    export interface Diner { taste(dish: Dish): Dish }
    export interface Pantry { take(): Dish; keep(dish: Dish): void }`,
  "oven.js": "function serve() { pantry.keep(callback.taste(pantry.take())); }",
  "client.ts": `
    import { DataObject, Scope } from "pienza";
    import type { Dish } from "./Oven";
    @Scope("COMPOSITE") export class Client {
      ${NAMES.map((name) => `via_${name}: any;`).join(" ")}
      private seen = "";
      async order(via: string) { await this[via].serve(); return this.seen; }
      taste(dish: Dish) { this.seen = ${KIND_OF_DISH}; return dish; }
    }`,
  "client.js": `
    class Dish {}
    let seen;
    function order(via) { globalThis[via].serve(); return seen; }
    function taste(dish) { seen = ${KIND_OF_DISH}; return dish; }`,
  "client.py": `
from dataclasses import dataclass
from datetime import datetime

@dataclass
class Dish:
    name: str
    minutes: list[int]
    at: datetime

def order(via):
    globals()[via].serve()
    return seen

def taste(dish: Dish):
    global seen
    seen = type(dish).__name__
    return dish
`,
  "client.rb": `
Dish = Struct.new(:name, :minutes, :at)
def order(via)
  Pienza.globals[via].serve
  $seen
end
def taste(dish) = dish.tap { $seen = dish.class.name }
`,
};

const oven = (name) => `<component name="Oven_${name}"><implementation.script script="oven.js"/>
  <service name="Oven" p:databinding="${name}"><interface.java interface="Oven" callbackInterface="Diner"/></service>
  <reference name="pantry" target="Pantry" p:databinding="${name}"><interface.java interface="Pantry"/></reference>
  <p:isolate group="ovens"/></component>`;

/** Each client meets the ovens at another offset, so that the two ends of its wires differ in other ways. */
const client = (file, offset) => `<component name="${file}">
  ${file.endsWith(".ts") ? `<p:implementation.ts module="${file}"/>` : `<implementation.script script="${file}"/>`}
  ${NAMES.map((name, index) => {
    const target = `Oven_${NAMES[(index + offset) % NAMES.length]}`;
    return `<reference name="via_${name}" target="${target}" p:databinding="${name}"/>`;
  }).join("")}</component>`;

const kept = [];
let domain;
beforeAll(async () => {
  const interfaces = Object.fromEntries(
    ["Diner", "Pantry"].map((name) => [`${name}.ts`, `export * from "./Oven";`]),
  );
  const components = [...NAMES.map(oven), ...Object.keys(SEEN).map(client)];
  domain = await SCADomain.newInstance(source(components, { ...files, ...interfaces }), {
    services: { Pantry: { take: () => DISH, keep: (dish) => void kept.push(dish) } },
  });
}, 120_000);
afterAll(() => domain?.close());

describe.each(Object.entries(SEEN))("%s", (file, kinds) => {
  test.each(NAMES)(
    "takes and answers a callback as %s, by the provider's callbackInterface",
    async (name) => {
      expect(await domain.getService(file).order(`via_${name}`)).toBe(kinds[NAMES.indexOf(name)]);
      expect(kept.splice(0)).toEqual([DISH]);
    },
  );
});
