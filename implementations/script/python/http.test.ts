import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { rejection } from "../../../test/support/domain.js";
import { loopbackServer, until } from "../../../test/support/loopback.js";
import { sharedProbe } from "./probe.fixture.js";

const [ours, other, unlisted, closed] = await Promise.all(Array.from({ length: 4 }, loopbackServer));
const { run, evaluate } = sharedProbe({
  options: () => ({
    fetch: { allow: [ours.origin, other.origin, closed.origin, `https://127.0.0.1:${ours.port}`] },
    limits: { messageSize: "1MiB" },
  }),
  script: `
import asyncio, http.client, json, urllib.request as request
from pienza import fetch
from urllib.error import HTTPError
from urllib.request import Request, urlopen

a, b, unlisted, closed = ${JSON.stringify([ours, other, unlisted, closed].map(({ origin }) => origin))}
SECRETS = {"Authorization": "a", "Cookie": "b", "X-Other": "c"}

def echoed(*args, **options):
    with urlopen(Request(*args, **options)) as response:
        return json.load(response)
`,
});

beforeAll(() => closed.close());
afterEach(() => until(() => ours.open.size === 0));
afterAll(() => [ours, other, unlisted].forEach((server) => server.close()));

const failsWith = async (expression, name, message) =>
  expect(await rejection(evaluate(expression))).toMatchObject({
    name,
    message: expect.stringContaining(message),
  });

describe("pienza.fetch", () => {
  test("describes the response", async () => {
    const described = await run(`
got, jar = fetch(a + "/redirect?to=/status?code=404"), fetch(a + "/cookies").headers
r = [got.status, got.ok, got.status_text, got.url, got.redirected, got.body, got.text()]
r += [jar["X-Twice"], jar.get_all("Set-Cookie"), jar.get("none"), jar]`);
    expect(described).toEqual([
      ...[404, false, "Not Found", `${ours.origin}/status?code=404`, true],
      ...[new TextEncoder().encode("body"), "body", "1, 2", ["a=1; Path=/", "b=2"], null],
      expect.objectContaining({ "x-twice": "1, 2" }),
    ]);
  });

  test.each([
    [
      "method='put', json={'a': None}",
      { method: "PUT", body: '{"a":null}', headers: { "content-type": "application/json" } },
    ],
    [
      "method='POST', json=None, headers={'Content-Type': 'a/b'}",
      { body: "null", headers: { "content-type": "a/b" } },
    ],
    ["method='POST', body='é'", { body: "é", headers: { "content-type": "text/plain;charset=UTF-8" } }],
    [
      "method='POST', body=bytearray(b'x'), headers=[('a', 1), ('a', '2')], timeout=60",
      { body: "x", headers: { a: "1, 2" } },
    ],
  ])("sends %s", async (options, seen) => {
    expect(await evaluate(`fetch(a + "/echo", ${options}).json()`)).toMatchObject(seen);
  });

  test.each([
    ["fetch(a + '/encoded?as=gzip&size=700000').text().count('abc')", 233_333],
    ["fetch(a + '/redirect?to=/echo', redirect='manual').status", 302],
    ["fetch(a, method='HEAD').body", new Uint8Array()],
    ["len([fetch(a) for _ in range(70)])", 70],
  ])("%s", async (expression, expected) => {
    expect(await evaluate(expression)).toEqual(expected);
  });

  test.each([
    ["fetch(unlisted)", "OSError", `fetch failed: ${unlisted.origin} is not allowed`],
    ["fetch(a + '/redirect?to=' + unlisted)", "OSError", "is not allowed"],
    ["fetch(closed)", "ConnectionRefusedError", "fetch failed: the connection was refused"],
    ["fetch(a + '/cut')", "ConnectionResetError", "the other side closed the connection"],
    ["fetch(a + '/never', timeout=0.01)", "TimeoutError", "timed out"],
    ["fetch(a + '/endless')", "OSError", "messageSize"],
    ["fetch(a, method='POST', body=bytes(2**20))", "OSError", "messageSize"],
    ["fetch(a, body={})", "TypeError", "use json="],
    ["fetch(a, timeout=-1)", "ValueError", "timeout"],
  ])("%s raises %s", async (...row) => {
    await failsWith(...row);
    expect(unlisted.seen).toEqual([]);
  });
});

describe("urllib", () => {
  test.each([
    ["a + '/echo?q=1', b'x=1'", { method: "POST", url: "/echo?q=1", body: "x=1" }],
    ["a, iter([b'a\\r\\n', b'0\\r\\n\\r\\n']), method='PUT'", { method: "PUT", body: "a\r\n0\r\n\r\n" }],
    [
      "a + '/redirect?to=/echo', b'x', SECRETS",
      { method: "GET", headers: { authorization: "a", cookie: "b" } },
    ],
  ])("sends Request(%s)", async (args, seen) => {
    expect(await evaluate(`echoed(${args})`)).toMatchObject(seen);
  });

  test("takes no credentials to another origin", async () => {
    const { headers } = await evaluate("echoed(f'{a}/redirect?to={b}/echo', headers=SECRETS)");
    expect([headers.authorization, headers.cookie, headers["x-other"]]).toEqual([undefined, undefined, "c"]);
  });

  test("has its handlers, its HTTPError, and headers that are true of the body", async () => {
    const results = await run(`
opener = request.build_opener(request.HTTPCookieProcessor())
opener.open(a + "/cookies")
unpacked = urlopen(a + "/encoded?as=gzip&size=6")
r = [json.load(opener.open(a))["headers"]["cookie"], unpacked.read().decode(), unpacked.headers["Content-Encoding"]]
try: urlopen(a + "/status?code=418&text=Tea")
except HTTPError as error: r += [error.code, error.reason, error.read().decode()]`);
    expect(results).toEqual(["a=1; b=2", "abcabc", null, 418, "Tea", "body"]);
  });

  test("an http.client connection serves many requests", async () => {
    const bodies = await run(`
connection, r = http.client.HTTPConnection("127.0.0.1", ${ours.port}), []
for body in ("one", "two"):
    connection.request("POST", "/echo", body)
    r.append(json.load(connection.getresponse())["body"])`);
    expect(bodies).toEqual(["one", "two"]);
  });

  test.each([
    ["urlopen(unlisted)", "URLError", "is not allowed"],
    ["urlopen(a + '/redirect?to=' + unlisted)", "URLError", "is not allowed"],
    ["urlopen(closed)", "URLError", "the connection was refused"],
    ["urlopen(a.replace('http', 'https'))", "URLError", "no secure connection"],
    ["urlopen(a + '/never', timeout=0.01)", "TimeoutError", "timed out"],
    ["urlopen(a + '/hops?left=30')", "HTTPError", "redirect"],
    ["request.build_opener(request.ProxyHandler({'http': b})).open(a)", "URLError", "cannot use a proxy"],
  ])("%s raises %s", async (...row) => {
    await failsWith(...row);
    expect(unlisted.seen).toEqual([]);
  });
});
