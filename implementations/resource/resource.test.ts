import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { component, composite, rejection } from "../../test/support/domain.js";
import { exposed, get, send, serveForTest } from "../../test/support/web.js";

const resource = (name, location, uri = undefined) =>
  `<component name="${name}"><implementation.resource location="${location}"/>
    ${uri ? `<service name="Resource"><binding.http uri="${uri}"/></service>` : ""}</component>`;

const LARGE = randomBytes(1_000_000);
const FILES = {
  "a.composite": composite(
    resource("Site", "web"),
    resource("Root", "web/", "/"),
    resource("One", "web/a b.css"),
  ),
  "secret.txt": "secret",
  "web-private/key.txt": "secret",
  "web/.env": "secret",
  "web/index.html": "<p>é",
  "web/latin.html": Buffer.from("<p>é.", "latin1"),
  "web/a b.css": "p {}",
  "web/empty.txt": "",
  "web/docs/index.html": "docs",
  "web/large.bin": LARGE,
};

describe.each(["on disk", "in memory"])("a folder %s", (place) => {
  let domain, folder;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "pienza-resource-"));
    for (const [path, content] of Object.entries(FILES)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content);
    }
    for (const [link, target] of Object.entries({ out: "../secret.txt", up: "..", env: ".env" }))
      symlinkSync(target, join(folder, "web", link));
    domain = await SCADomain.newInstance(place === "on disk" ? folder : { files: FILES }, { port: 0 });
  });
  afterAll(async () => {
    await domain?.close();
    rmSync(folder, { recursive: true });
  });

  test.each([
    ["/Site/", "<p>é", "text/html; charset=utf-8"],
    ["/", "<p>é", "text/html; charset=utf-8"],
    ["/latin.html", "<p>\uFFFD.", "text/html"],
    ["/Site/a%20b.css?v=1", "p {}", "text/css; charset=utf-8"],
    ["/One/", "p {}", "text/css; charset=utf-8"],
    ["/docs/", "docs", "text/html; charset=utf-8"],
    ["/empty.txt", "", "text/plain; charset=utf-8"],
  ])("serves %s", async (path, text, type) => {
    expect(await get(domain.url + path)).toMatchObject({
      status: 200,
      text,
      headers: { "content-type": type },
    });
  });

  test("a folder gets its slash", async () => {
    expect((await get(`${domain.url}/Site?a=1`)).headers.location).toBe("./Site/?a=1");
    expect((await get(`${domain.url}/Site/docs`)).headers.location).toBe("./docs/");
  });

  test("whole, in part, or not again", async () => {
    const url = `${domain.url}/large.bin`;
    const { bytes, headers } = await get(url);
    expect(bytes.equals(LARGE)).toBe(true);
    expect((await get(url, { "if-none-match": headers.etag })).status).toBe(304);
    expect(await get(url, { range: "bytes=5-7" })).toMatchObject({
      status: 206,
      bytes: LARGE.subarray(5, 8),
    });
    expect((await get(url, { range: "bytes=-2" })).bytes).toEqual(LARGE.subarray(-2));
    expect((await get(url, { range: "bytes=1000000-" })).status).toBe(416);
    expect(await send(url, { method: "HEAD" })).toMatchObject({
      text: "",
      headers: { "content-length": "1000000" },
    });
    expect((await send(url)).status).toBe(405);
  });

  test.each([
    ...[
      "/../secret.txt",
      "/Site/../secret.txt",
      "/%2e%2e/secret.txt",
      "/..%2fsecret.txt",
      "/..%5csecret.txt",
    ],
    ...[
      "/../web-private/key.txt",
      "/.env",
      "/out",
      "/up/secret.txt",
      "/env",
      "/index.html%00",
      "/%zz",
      "/One/index.html",
    ],
  ])("does not serve %s", async (path) => {
    expect((await send(domain.url, { method: "GET", path })).status).toBe(404);
  });
});

test.each([
  [[resource("R", "")], {}, "LocationAttributeMissing"],
  [[resource("R", "wbe")], {}, "CouldNotResolveLocation"],
  [[resource("R", "web/../..")], {}, "PathOutsideContribution"],
  [[resource("R", "web")], { trust: "untrusted" }, "BindingNotAllowed"],
  [[exposed("S", "C", "<binding.http/>"), component("C", "c.js")], {}, "BindingStartFailed"],
])("problem %#", async (children, options, messageId) => {
  const { problems } = await rejection(
    serveForTest(children, { "web/a.txt": "", "c.js": "function f() {}" }, options),
  );
  expect(problems).toMatchObject([{ messageId }]);
});
