// The requests, as a guest that has tampered with its parts could make them.
import { expect, it } from "vitest";
import { MiB } from "../../../../runtime/spi.js";
import { loadScript } from "../../../../test/support/javascript-instance.js";
import { answer } from "./host.js";

const requester = { limits: { memory: 64 * MiB }, checkDeadline() {} };
const HERE = Symbol("a large value");
const AES = { algorithm: "aes-128-ecb", key: new Uint8Array(16), iv: null };

const fill = (value, large) => {
  if (value === HERE) return large;
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item, large)]));
};

it.each([
  ["crypto.random", HERE],
  ["crypto.randomInt", HERE, 1],
  ["crypto.cipherInfo", HERE],
  ["crypto.hash", HERE, []],
  ["crypto.hash", "md5", [], HERE],
  ["crypto.hash", "md5", [], "hex", HERE],
  ["crypto.hmac", HERE, [], "hex", "key"],
  ["crypto.pbkdf2", "a", "b", 1, 1, HERE],
  ["crypto.hkdf", HERE, "a", "b", "c", 1],
  ["crypto.scrypt", "a", "b", 1, HERE],
  ["crypto.scrypt", "a", "b", 1, { N: HERE }],
  ["crypto.cipher", AES, [], HERE],
  ["crypto.cipher", { ...AES, authTagLength: HERE }, []],
  ["crypto.importKey", "public", HERE, "jwk"],
  ["crypto.generateKeyPair", HERE],
  ["crypto.generateKeyPair", "rsa", { modulusLength: HERE }],
  ["zlib.open", "Gzip", HERE],
  ["zlib.open", "Gzip", { level: HERE }],
  ["zlib.open", "BrotliCompress", { params: HERE }],
  ["zlib.open", "BrotliCompress", { params: { 1: HERE } }],
  ["intl.segment", '[["en"], {}]', "a", HERE, 1],
  ["intl.segment", '[["en"], {}]', "a", 0, HERE],
])("%s neither lists nor converts a large value in the place of a setting (%#)", (name, ...args) => {
  for (const large of [new Uint8Array(70_000), "a".repeat(70_000), Array(70_000).fill(0)]) {
    const [, error] = answer(
      name,
      requester,
      args.map((arg) => fill(arg, large)),
    );
    expect(error?.message).toMatch(/allows 65536|must not be an object|must be a plain object/);
  }
});

it("looks at the deadline before each request, and lets no guest catch its end", async () => {
  const guest = await loadScript(`const hash = () => process.getBuiltinModule("crypto").hash("md5", "a");
    function run() { try { return hash(); } catch { return "caught"; } }`);
  expect(guest.call("run")).toHaveLength(32);
  guest.instance.environment.checkDeadline = () => {
    throw new Error("time is up");
  };
  expect(() => guest.call("run")).toThrow(
    expect.objectContaining({ stack: expect.stringMatching(/time is up[^]*\.ask /) }),
  );
});

it("builds no list of millions of holes", async () => {
  const source = `const run = (...lengths) => process.getBuiltinModule("crypto").getCipherInfo(lengths.map((n) => Array(n)));`;
  const guest = await loadScript(source, { limits: { memory: 1024 * MiB } });
  for (const lengths of [[2 ** 22], [10, 2 ** 22 - 10]])
    expect(() => guest.call("run", ...lengths)).toThrow("allows 4194304 items");
});

it("bounds the pieces of a key wrap", () => {
  const wrap = { ...AES, algorithm: "aes128-wrap", iv: new Uint8Array(8) };
  const [, error] = answer("crypto.cipher", requester, [wrap, Array(257).fill(AES.key), 0]);
  expect(error?.message).toContain("at most 256 updates");
});

it.each(["web/none", "../host"])(
  "ends a guest that asks for the part %s, and names no path",
  async (part) => {
    const guest = await loadScript(`function ask(part) {
    const { get } = Map.prototype;
    const { getBuiltinModule } = process;
    Map.prototype.get = function (key) { return key === "forged" ? [part, "x"] : get.call(this, key); };
    return getBuiltinModule("forged");
  }`);
    expect(() => guest.call("ask", part)).toThrow(/^the guest asked for an unknown part$/);
  },
);
