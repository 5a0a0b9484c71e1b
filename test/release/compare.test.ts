// Shows that the comparison catches each kind of break, and lets each kind of growth pass.
import { expect, test } from "vitest";
import { findBreaks } from "./compare.js";
import { compile } from "./program.js";

// In each case, `«old→new»` marks what changes. The value is `x`. Users make `Plugin`, and the runtime makes `Context`.
const MAKERS = new Map([
  ["Plugin", ["user"]],
  ["Context", ["runtime"]],
]);

const BREAKS = [
  ["«function x(): void→function y(): void»", "x is gone"],
  ["«type T = 1→type U = 1»", "T is gone"],
  ["«class x {}→interface x {}»", "x is gone"],
  ["«interface T {}→type T = {}»", "T is no longer an interface"],
  ["function x(a: string«→, b: string»): void", "x() needs more arguments"],
  ["function x(a«?→»: string): void", "x() needs more arguments"],
  ["function x(a: string«, b?: string→»): void", "x() takes fewer arguments"],
  ["function x(«...a: string[]→a?: string»): void", "x() takes fewer arguments"],
  ["function x(...a: «unknown→string»[]): void", "x() argument 1 was unknown"],
  ["function x(a: «readonly →»string[]): void", "x() argument 1 was readonly string[]"],
  ["function x(a: «string[]→[string, ...string[]]»): void", "x() argument 1 was string[]"],
  ["function x(a: «unknown→1», b: «unknown→1»): void", "x() argument 2 was unknown"],
  ["function x(a: «string→'a'»): void", "x() argument 1 was string"],
  ["function x(): «→readonly »string[]", "x() result was string[]"],
  ["function x(): Promise<«string→unknown»>", "x() result<> was string"],
  ["function x(): «string→any»", "x() result was string"],
  ["function x(): Promise<string«→ | undefined»>", "x() result<> may now be undefined"],
  ["function x(): «Map<string, 1>→Set<string>»", "x() result was Map"],
  ["function x(a: unknown): «a is string→boolean»", "x() is no longer a type guard"],
  ["function x(a: string): void; «export function x(a: number): void→»", "x() argument 1 was number"],
  ["function x<T«→ extends string»>(a: T): void", "x() type argument 1 was unknown"],
  ["function x<T, U>(a: T, b: U): «T→U»", "x() result was T"],
  ["function x«<T>→»(): void", "x() takes fewer type arguments"],
  ["interface T<A« = string→»> { readonly a: A }", "T type argument 1 is now required"],
  ["type T<A> = { [K in keyof A]: «A[K]→never» }", "T was {"],
  ["function x(options: { readonly a?: 1; «readonly b?: 1→» }): void", "x() argument 1.b is gone"],
  ["function x(options: { readonly a«?→»: 1 }): void", "x() argument 1.a is now required"],
  ["function x(options: { «→readonly a: 1» }): void", "x() argument 1.a is new, and required"],
  ["function x(listen: (a: «string→unknown») => void): void", "x() argument 1() argument 1 was string"],
  ["class x { private a; m(a: string« | number→»): void }", "x.m() argument 1 lost number"],
  ["class x { «→private »m(): void }", "x.m is gone"],
  ["class x { «→\n/** @internal */\n»m(): void }", "x.m is gone"],
  ["class x { «static m(): void→» }", "x.m is gone"],
  ["class x { «[Symbol.dispose](): void→» }", "x.[Symbol.dispose] is gone"],
  ["class x { «→private »constructor() }", "new x() is gone"],
  ["«→abstract »class x {}", "new x() is gone"],
  ["class x «extends Error →»{}", "x.message is gone"],
  ["interface Context { «readonly a?: 1→» }", "Context.a is gone"],
  ["interface Context { readonly a«→?»: 1 }", "Context.a is now optional"],
  ["interface Context { «→readonly »a: 1 }", "Context.a is now readonly"],
  ["interface Context { a: «unknown→string» }", "Context.a was unknown"],
  ["interface Context { readonly code: 'A' | 'B'« | 'C'→» }", 'Context.code lost "C"'],
  ["interface Context { readonly code: 'A'«→ | 'B'» }", 'Context.code may now be "B"'],
  ["interface Context { readonly a?: 1; «readonly [name: string]: unknown→» }", "Context[string] is gone"],
  ["interface Context { readonly next?: Context; m(): { readonly deep: «1→2» } }", "result.deep was 1"],
  ["type Context = { kind: 'a'; «b: 1→» } | { kind: 'c' }", "Context.b is gone"],
  ["type Context = { kind: 'a' } | { kind: 'b' }« | { kind: 'c' }→»", "Context lost {"],
  ["interface Plugin { «→stop(): void» }", "Plugin.stop is new, and required"],
  ["interface Plugin { «stop?(): void→» }", "Plugin.stop is gone"],
  ["interface Plugin { start(a: string«→ | number»): void }", "Plugin.start() argument 1 may now be number"],
  ["interface Plugin { start(«a: string→»): void }", "Plugin.start() takes fewer arguments"],
  ["interface Plugin { start(): Promise<void>« | void→» }", "Plugin.start() result lost void"],
  ["interface Plugin { start(): void; «→start(a: 1): 1» }", "Plugin.start() has a new overload"],
  ["interface Unused { «→readonly a: 1» }", "Unused.a is new, and required"],
  ["interface Unused { readonly a«→?»: 1 }", "Unused.a is now optional"],
];

const GROWTH = [
  "function x(): void; «→export function y(): void»",
  "function x(«a→renamed»: string«→, b?: string»): «void→number»",
  "function x(a: string«→ | number»): string« | undefined→»",
  "function x(a: «→readonly »string[]): «readonly →»string[]",
  "«→function x(a: number): void; export »function x(a: string): void",
  "«function x(): void→const x: () => void»",
  "function x<«T→Renamed, U = 1»>(a: «T→Renamed»): «T→Renamed»",
  "function x(options: { readonly a«→?»: 1; «→readonly b?: 1» }): void",
  "function x(): { readonly a: 1; «→readonly b: 1» }",
  "function x(listen: (a: string«→, b: number») => void): void",
  "class x { #private; private «a→b»; m(): x; «→added(): void» }",
  "interface Context { readonly code: 'A' | 'B'«→ | 'C'» }",
  "type Context = { kind: 'a' } | { kind: 'b' }«→ | { kind: 'c' }»",
  "interface Context { «→readonly a: 1» } export function x(handedBack: Context): void",
  "interface Given { «→readonly a: 1» } export interface Plugin { start(given: Given): void }",
  "interface Plugin { start(«→added: string»): «→Promise<void> | »void; «→stop?(): void» }",
  "interface Context «{ readonly a: 1 }→extends Base {} interface Base { readonly a: 1 }»",
];

const CASES = [...BREAKS.map(([text]) => text), ...GROWTH];
const versionsOf = (text, index) =>
  Object.entries({ old: "$1", now: "$2" }).map(([version, part]) => [
    `${version}${index}`,
    `export ${text.replace(/«(.*?)→(.*?)»/gs, part)}`,
  ]);
const { program, moduleOf, errorsOf } = compile(Object.fromEntries(CASES.flatMap(versionsOf)));

function breaksIn(text) {
  const files = versionsOf(text, CASES.indexOf(text)).map(([name]) => name);
  expect(files.flatMap(errorsOf)).toEqual([]);
  const [old, now] = files.map(moduleOf);
  return findBreaks(program, [{ name: "the module", old, now, values: ["x"] }], MAKERS);
}

test.each(BREAKS)("%s is a break", (text, message) => {
  expect(breaksIn(text)).toContainEqual(expect.stringContaining(message));
});

test.each(GROWTH)("%s is allowed", (text) => {
  expect(breaksIn(text)).toEqual([]);
});
