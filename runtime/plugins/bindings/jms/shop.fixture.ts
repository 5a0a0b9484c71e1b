const TUSCANY = 'xmlns="http://tuscany.apache.org/xmlns/sca/1.0"';

export const tuscany = (name, attributes = "") => `<${name} ${TUSCANY} ${attributes}/>`;

export const jms = (queue, inside = "", attributes = "") =>
  `<binding.jms uri="jms:${queue}" ${attributes}>${inside}</binding.jms>`;

export const TYPED = '<interface.java interface="acme.Shop"/>';

export const server = (inside) =>
  `<component name="Server"><p:implementation.ts module="server.ts"/><service name="Till">${inside}</service></component>`;

export const client = (inside) =>
  `<component name="Client"><p:implementation.ts module="client.ts"/><reference name="shop">${inside}</reference></component>`;

export const FILES = {
  "acme/Shop.ts": `
export class SoldOut extends Error { name = "SoldOut"; sku = ""; }
export interface Shop {
  twice(n: number): number;
  add(a: number, b: number): number;
  sort(words: string[]): string[];
  /** @throws {SoldOut} */
  buy(sku: string): void;
  /** @OneWay */
  note(text: string): void;
  notes(): string[];
}`,
  "server.ts": `
import { SoldOut } from "./acme/Shop.js";
const seen: string[] = [];
export default class Server {
  twice(n: number) { return n * 2; }
  add(a: number, b: number) { return a + b; }
  sort(words: string[]) { return words.sort(); }
  buy(sku: string) {
    if (sku === "pici") throw Object.assign(new SoldOut("None left."), { sku });
    if (sku === "x") throw new RangeError("Too short.");
  }
  async note(text: string) {
    seen.push(text);
    if (text === "fail") throw new Error("It failed.");
    if (text === "slow") await new Promise((resolve) => setTimeout(resolve, 500));
  }
  notes() { return seen; }
  onMessage(body: any) { return body; }
}`,
  "client.ts": `
import { Reference } from "pienza";
const heard: string[] = [];
export default class Client {
  @Reference shop: any;
  call(operation: string, ...args: any[]) { return this.shop[operation](...args); }
  done(dish: string) { heard.push(dish); return "thanks"; }
  heard() { return heard; }
}`,
  "oven.js": `export function bake(dish) { return callback.done(dish + "!"); }`,
  "stuck.ts": `export default class Stuck { note(text: string) { console.log("took " + text); return new Promise(() => {}); } }`,
};
