// The contract that test/java/rmi/shop has in Java.

export const FILES = {
  "shop/Shop.ts": `
    import type { Int, Long } from "pienza";
    type Byte = Int; type Short = Int; type Char = string; type Float = number; type List<T> = T[];
    type Size = "SMALL" | "LARGE";
    interface Line { item: string; price: number }
    interface Order { id: Long; size: Size; lines: Line[]; next?: Order }
    export class SoldOut extends Error { name = "SoldOut"; left!: Int }
    export interface Shop {
      add(a: number, b: number): number;
      primitives(z: boolean, b: Byte, c: Char, s: Short, i: Int, j: Long, f: Float): string;
      boxes(z: boolean | null, b: Byte | null, c: Char | null, s: Short | null, i: Int | null, j?: Long, f?: Float): string;
      big(value: Long): Long;
      maybe(value: number | null): number | null;
      text(value: string): string;
      bytes(value: Uint8Array): Uint8Array;
      grid(value: Int[][]): Int[][];
      date(value: Date): Date;
      list(value: List<string>): List<string>;
      set(value: Set<Int>): Set<Int>;
      map(value: Record<string, Long>): Record<string, Long>;
      anything(value: unknown): unknown;
      order(value: Order): Order;
      count(...names: string[]): Int;
      /** @throws {SoldOut} */
      fail(how: string): void;
      /** @OneWay */
      notify(text: string): void;
      missing(): void;
    }`,
  "shop.ts": `
    export class Shop {
      add(a, b) { return a + b; }
      primitives(...all) { return all.map(String).join(" "); }
      boxes(...all) { return all.map(String).join(" "); }
      ${["big", "maybe", "text", "bytes", "grid", "date", "list", "set", "map", "anything", "order"]
        .map((name) => `${name}(value) { return value; }`)
        .join("\n")}
      count(...names) { return names.length; }
      fail(how) {
        if (how === "declared") throw Object.assign(new Error("No more pici."), { name: "SoldOut", left: 3 });
        if (how === "other") throw new RangeError("Closed for lunch.");
      }
      notify(text) { throw new Error(text); }
      missing() {}
    }`,
  "caller.ts": `
    import { Reference } from "pienza";
    export class Caller {
      @Reference() shop;
      call(name, ...args) { return this.shop[name](...args); }
    }`,
};

const TYPES = `
  <p:javaType name="Size"/>
  <p:javaType name="Order" serialVersionUID="-42L">
    <p:superclass class="shop.Entity" serialVersionUID="7" fields="id"/>
  </p:javaType>`;

export const bound = (attributes, types = TYPES) => `
  <interface.java interface="shop.Shop"/>
  <t:binding.rmi xmlns:t="http://tuscany.apache.org/xmlns/sca/1.0" ${attributes}>${types}</t:binding.rmi>`;

export const shop = (attributes, name = "Shop", types = TYPES) => `
  <component name="${name}">
    <p:implementation.ts module="shop.ts"/>
    <service name="Shop">${bound(attributes, types)}</service>
  </component>`;

export const caller = (attributes, name = "Caller") => `
  <component name="${name}">
    <p:implementation.ts module="caller.ts"/>
    <reference name="shop">${bound(attributes)}</reference>
  </component>`;

const line = { item: "pici", price: 3.1 };

/** Each operation gives back its argument. */
export const ECHOES = [
  ["big", -(2n ** 63n)],
  ["big", 5],
  ["maybe", null],
  ["maybe", NaN],
  ["text", ""],
  ["text", "a\0è€🧀"],
  ["text", "è".repeat(70_000)],
  ["bytes", Uint8Array.of(255, 0, 1)],
  ["grid", [[1, -2], []]],
  ["date", new Date(-1234)],
  ["list", ["a", "b"]],
  ["list", []],
  ["set", new Set([1, 2])],
  ["set", new Set()],
  ["map", { a: 1, b: 2n ** 62n }],
  ["map", {}],
  ["anything", { a: [1.5, "b", false, null, new Date(5), new Map([[0, Uint8Array.of(1)]])] }],
  ["order", { id: 9, size: "LARGE", lines: [line, line], next: { id: 10, size: "SMALL", lines: [] } }],
];
