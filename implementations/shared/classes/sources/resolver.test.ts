import { expect, test } from "vitest";
import { Resolver } from "./resolver.js";

function resolver(texts, platform, isTrusted = true) {
  const find = async (paths) => {
    const path = paths.find((each) => each in texts);
    return path === undefined ? "missing" : { path };
  };
  return new Resolver({ isTrusted, find, read: async (path) => texts[path] }, platform, 0);
}

const FS = 'require("fs");';

test.each([
  ["a map of its entry", { main: "node.js", browser: { "./node": "./web.js" } }, {}, "web.js"],
  [
    "a map of its module entry",
    { main: "node.js", module: "es.js", browser: { "./es.js": "./web.js" } },
    {},
    "web.js",
  ],
  ["a map of its exports", { exports: "./node.js", browser: { "./node.js": "./web.js" } }, {}, "web.js"],
  ["a module entry, as in Node", { main: "node.js", module: "es.js" }, {}, "node.js"],
  [
    "a module entry that alone does without Node",
    { main: "node.js", module: "es.js" },
    { "node.js": FS },
    "es.js",
  ],
  [
    "a worker's build",
    { exports: { worker: "./es.js", browser: "./web.js", default: "./node.js" } },
    {},
    "es.js",
  ],
  ["only a build for Node", { exports: { node: "./node.js" } }, {}, "node.js"],
  [
    "a build for Node that suits it",
    { main: "node.js", browser: "web.js" },
    { "node.js": 'require("util");' },
    "node.js",
  ],
  [
    "a build for Node that adds to it",
    { main: "node.js", browser: "web.js" },
    { "node.js": 'require("./web");' },
    "node.js",
  ],
  [
    "a build that reads process",
    { main: "node.js", browser: "web.js" },
    { "node.js": "process.env;" },
    "node.js",
  ],
  ["a build for bundlers", { exports: { node: "./node.js", default: "./web.js" } }, {}, "node.js"],
  [
    "a build for Node that leads to files",
    { exports: { node: "./node.js", default: "./web.js" } },
    { "node.js": 'process.env; require("./es");', "es.js": FS },
    "web.js",
  ],
  ["a minified bundle", { main: "node.js", browser: "web.min.js" }, { "web.min.js": "" }, "node.js"],
  ["a build that needs a DOM", { main: "node.js", browser: "web.js" }, { "web.js": "window.a;" }, "node.js"],
  [
    "a build that takes a page's parser",
    { main: "node.js", browser: "web.js" },
    { "web.js": "new DOMParser();" },
    "node.js",
  ],
  [
    "a build that brings its parser",
    { main: "node.js", browser: "web.js" },
    { "web.js": "class DOMParser {} new DOMParser();" },
    "web.js",
  ],
  [
    "a stub for browsers",
    { main: "node.js", browser: "web.js" },
    { "web.js": "export {};\n// A stub.", "node.js": FS },
    "node.js",
  ],
  [
    "a build that would use a DOM",
    { main: "node.js", browser: "web.js" },
    { "web.js": "typeof document; document.createElement();" },
    "node.js",
  ],
  [
    "a build that would use a DOM, beside one that needs files",
    { main: "node.js", browser: "web.js" },
    { "web.js": "typeof document; document.createElement();", "node.js": FS },
    "web.js",
  ],
  [
    "a build that imports what needs a DOM",
    { exports: { browser: "./web.js", default: "./node.js" } },
    { "web.js": 'require("./es");', "es.js": "document.createElement();" },
    "node.js",
  ],
  [
    "a build that looks for a DOM",
    { main: "node.js", browser: "web.js" },
    { "web.js": "typeof window; window.a;" },
    "web.js",
  ],
])("a sandbox chooses in a package with %s", async (_, manifest, texts, expected) => {
  const inside = {
    "package.json": JSON.stringify(manifest),
    "node.js": "",
    "web.js": "",
    "es.js": "",
    ...texts,
  };
  const files = Object.fromEntries(
    Object.entries(inside).map(([path, text]) => [`node_modules/p/${path}`, text]),
  );
  expect(await resolver(files, "sandbox").resolve("p", "a.ts")).toEqual({
    path: `node_modules/p/${expected}`,
  });
  expect(await resolver(files, "node").resolve("p", "a.ts")).toEqual({ path: "node_modules/p/node.js" });
});

test.each([
  ["fs", "empty"],
  ["./disk.js", "empty"],
  ["socket", "empty"],
  ["path", "builtin"],
  ["./format.js", { path: "node_modules/p/format.js" }],
  ["pure", { path: "node_modules/pure/index.js" }],
])("a browser map turns %s off only if a sandbox cannot run it", async (name, expected) => {
  const manifest = { browser: { [name]: false }, dependencies: { pure: "1", socket: "1" } };
  const files = {
    "node_modules/p/package.json": JSON.stringify(manifest),
    "node_modules/p/disk.js": FS,
    "node_modules/p/format.js": 'require("util");',
    "node_modules/pure/index.js": "",
    "node_modules/socket/index.js": 'require("net");',
  };
  expect(await resolver(files, "sandbox").resolve(name, "node_modules/p/index.js")).toEqual(expected);
});

const PROJECT = {
  "app/tsconfig.json": `{ // A comment, and a trailing comma.
    "extends": ["base", "./tsconfig.json", "../config/paths"], /* "compilerOptions": {} */ }`,
  "node_modules/base/tsconfig.json": `{ "compilerOptions": { "baseUrl": "\${configDir}/src" } }`,
  "config/paths.json": JSON.stringify({
    compilerOptions: { paths: { "@/*": ["gone/*", "*"], "@/lib/*": ["../../lib/*"], typed: ["typed.d.ts"] } },
  }),
  "app/src/b.ts": "",
  "app/src/lib/c.ts": "",
  "app/src/typed.d.ts": "",
  "lib/c.ts": "",
  "node_modules/typed/index.js": "",
};

test.each([
  ["@/b.js", "app/src/b.ts"],
  ["@/lib/c", "lib/c.ts"],
  ["lib/c", "app/src/lib/c.ts"],
])("a tsconfig leads %s to %s, if it is trusted", async (name, path) => {
  expect(await resolver(PROJECT, "node").resolve(name, "app/src/a.ts")).toEqual({ path });
  expect(await resolver(PROJECT, "node", false).resolve(name, "app/src/a.ts")).toBe("missing");
});

test("a path that gives only types leaves the package in place", async () => {
  expect(await resolver(PROJECT, "node").resolve("typed", "app/src/a.ts")).toEqual({
    path: "node_modules/typed/index.js",
  });
});
