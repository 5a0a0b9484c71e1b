// Packages from PyPI that Pienza adapts to: HTTP clients, and the values of pydantic and numpy. It needs pip.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { component, composite, rejection } from "../../../test/support/domain.js";
import { loopbackServer } from "../../../test/support/loopback.js";
import { WHEEL_PLATFORM } from "./platform.js";
import { PROBE } from "./probe.fixture.js";

const [ours, unlisted] = [await loopbackServer(), await loopbackServer()];
afterAll(() => [ours, unlisted].forEach((server) => server.close()));

/** An untrusted component that has these packages. */
function probeWith(packages, script, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), "pienza-packages-"));
  let domain, service;
  beforeAll(async () => {
    const flags = [
      "--quiet",
      "--no-compile",
      "--python-version=3.14",
      `--platform=${WHEEL_PLATFORM}`,
      "--only-binary=:all:",
    ];
    execFileSync(
      "python3",
      ["-m", "pip", "install", ...flags, "--target", join(folder, "vendor"), ...packages],
      { stdio: "pipe" },
    );
    writeFileSync(join(folder, "probe.py"), PROBE + script);
    writeFileSync(join(folder, "test.composite"), composite(component("Probe", "probe.py")));
    domain = await SCADomain.newInstance({ files: { "host.composite": composite() } });
    service = (await domain.addContribution(folder, { trust: "untrusted", ...options })).getService("Probe");
  });
  afterAll(async () => {
    await domain?.close();
    rmSync(folder, { recursive: true });
  });
  return (expression) => service.evaluate(expression);
}

describe("HTTP clients", () => {
  const evaluate = probeWith(
    ["requests==2.34.2", "urllib3==2.8.1", "httpx==0.29.0", "httpx2==2.18.2"],
    `
import asyncio, httpx, httpx2, requests, urllib3, warnings
warnings.simplefilter("error")
a, secure, unlisted = "${ours.origin}", "https://api.test", "${unlisted.origin}"

def in_session(session):
    with session:
        session.get(a + "/cookies")
        return [session.get(a).json()["headers"]["cookie"] for _ in range(3)][-1]

async def awaited():
    async with httpx.AsyncClient() as client:
        return [got.json()["body"] for got in await asyncio.gather(*(client.post(a, content=c) for c in "xy"))]
`,
    {
      fetch(request) {
        const { origin } = new URL(request.url);
        if (origin === "https://api.test") return new Response(request.url);
        if (origin !== ours.origin) throw new Error("That is not allowed.");
        return fetch(request);
      },
    },
  );

  test.each([
    ["requests.post(a + '/redirect?code=307&to=/echo', json=[1]).json()['body']", "[1]"],
    ["requests.put(a, data=iter([b'a', b'b'])).json()['body']", "ab"],
    ["requests.get(a + '/encoded?as=gzip&size=6').text", "abcabc"],
    ["requests.get(secure, params={'q': 'é'}).text", "https://api.test/?q=%C3%A9"],
    ["in_session(requests.Session())", "a=1; b=2"],
    ["urllib3.request('GET', a + '/status?code=404').status", 404],
    ["httpx.post(a + '/redirect?code=307&to=/echo', json=[1], follow_redirects=True).json()['body']", "[1]"],
    ["httpx.get(a + '/encoded?as=gzip&size=6').text", "abcabc"],
    ["httpx.get(secure).text", "https://api.test/"],
    ["httpx2.post(a + '/redirect?code=307&to=/echo', json=[1], follow_redirects=True).json()['body']", "[1]"],
    ["asyncio.run(httpx2.AsyncClient().get(secure)).text", "https://api.test/"],
    ["in_session(httpx2.Client())", "a=1; b=2"],
    ["in_session(httpx.Client())", "a=1; b=2"],
    ["asyncio.run(awaited())", ["x", "y"]],
  ])("%s", async (expression, expected) => {
    expect(await evaluate(expression)).toEqual(expected);
  });

  test.each([
    ["requests.get(unlisted)", "ConnectionError", "not allowed"],
    ["requests.get(a + '/never', timeout=(60, 0.01))", "ReadTimeout", "timed out"],
    ["requests.get(secure, proxies={'https': a})", "ProxyError", "cannot use a proxy"],
    ["httpx2.get(unlisted)", "ConnectError", "not allowed"],
    ["httpx2.get(secure, proxy=a)", "ProxyError", "cannot use a proxy"],
    ["httpx.get(unlisted)", "ConnectError", "not allowed"],
    ["httpx.get(a + '/never', timeout=0.01)", "ReadTimeout", "timed out"],
    ["httpx.get(secure, proxy=a)", "ProxyError", "cannot use a proxy"],
  ])("%s raises %s", async (expression, name, message) => {
    expect(await rejection(evaluate(expression))).toMatchObject({
      name,
      message: expect.stringContaining(message),
    });
    expect(unlisted.seen).toEqual([]);
  });
});

const MODELS = `
import enum, pydantic
from datetime import date, datetime
from decimal import Decimal
from pienza._instances import make

class Size(enum.Enum):
    BIG = "big"

class Line(pydantic.BaseModel):
    size: Size
    price: Decimal

class Order(pydantic.BaseModel, extra="allow"):
    day: date
    at: datetime
    page: pydantic.HttpUrl
    lines: list[Line]
    secret: str = pydantic.Field("", exclude=True)

if pydantic.VERSION < "2":
    class Days(pydantic.BaseModel):
        __root__: list[date]
else:
    Days = pydantic.RootModel[list[date]]

order = Order(
    day="2030-01-31", at="2030-01-31T12:00:00Z", page="https://a.test/b", lines=[{"size": "big", "price": "1.50"}], secret="s", more=1
)
`;

describe.each(["pydantic<2", "pydantic>=2"])("a model of %s", (requirement) => {
  const evaluate = probeWith([requirement], MODELS);

  test("goes as its fields", async () => {
    expect(await evaluate("[order, make(['2030-01-31'], Days, '')]")).toEqual([
      {
        day: "2030-01-31",
        at: new Date("2030-01-31T12:00:00Z"),
        page: "https://a.test/b",
        lines: [{ size: "big", price: "1.50" }],
        more: 1,
      },
      ["2030-01-31"],
    ]);
  });

  test("is made by the class databinding", async () => {
    expect(
      await evaluate("make([{'size': 'big', 'price': '1.50'}], list[Line | None], '') == order.lines"),
    ).toBe(true);
  });
});

describe("other packages' values", () => {
  const evaluate = probeWith(["--ignore-requires-python", "numpy==2.6.0rc1"], "import numpy");

  test("numpy's go as plain ones, unless that would change their meaning", async () => {
    expect(
      await evaluate("[numpy.bool_(True), numpy.arange(3).sum(), numpy.eye(2), numpy.float32(0.5)]"),
    ).toEqual([
      true,
      3,
      [
        [1, 0],
        [0, 1],
      ],
      0.5,
    ]);
    await expect(evaluate("numpy.datetime64(5, 'ns')")).rejects.toMatchObject({ code: "BAD_VALUE" });
  });

  test("a datetime with operators of its own goes as its instant", async () => {
    const own = "type('Own', (datetime,), dict(__sub__=None, replace=None))(2030, 1, 31, 12)";
    expect(await evaluate(`(lambda datetime: ${own})(__import__('datetime').datetime)`)).toEqual(
      new Date("2030-01-31T12:00:00Z"),
    );
  });
});
