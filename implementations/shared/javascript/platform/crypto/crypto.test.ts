import { createPrivateKey, createPublicKey, verify } from "node:crypto";
import { beforeAll, expect, it, vi } from "vitest";
import { loadScript } from "../../../../../test/support/javascript-instance.js";
import { CASES, makeKeys } from "./cases.fixture.js";
import { PRELUDE } from "./prelude.fixture.js";
import { requests } from "./requests.js";

const inNode = new Function(`${PRELUDE}; return run;`)();
const keys = makeKeys();

let guest;
beforeAll(async () => {
  guest = await loadScript(PRELUDE);
});

const inSandbox = (action, input?) => guest.call("run", `${action}`, input);

it.each(Object.entries(CASES))("%s: as in Node", async (_, action) => {
  expect(inSandbox(action, keys)).toEqual(await inNode(`${action}`, keys));
});

it("makes signatures and encrypted keys that Node accepts, and reads Node's", () => {
  const locked = { format: "pem", type: "pkcs8", cipher: "aes-128-cbc", passphrase: "open" } as const;
  const [signature, key] = inSandbox(
    (require, [pem, options]) => {
      const { createPrivateKey, sign } = require("crypto");
      const key = createPrivateKey({ ...options, key: pem });
      return [sign("sha256", Buffer.from("a"), key), key.export(options)];
    },
    [createPrivateKey(keys.ec).export(locked), locked],
  );
  expect(verify("sha256", Buffer.from("a"), keys.ec, signature)).toBe(true);
  expect(createPrivateKey({ ...locked, key }).equals(createPrivateKey(keys.ec))).toBe(true);
});

it("makes a digest as text without loading `stream` or Buffer", async () => {
  const fresh = await loadScript(PRELUDE);
  const defined = vi.spyOn(Object.getPrototypeOf(fresh.instance.engine), "run");
  fresh.call("run", '(require) => require("crypto").createHash("md5").update("a").digest("hex")');
  const parts = defined.mock.calls.filter(([name]) => name === "definePart").map(([, part]) => part);
  defined.mockRestore();
  expect(parts).toEqual(["node/process", "crypto/module", "crypto/key-store"]);
});

const messageOf = (expression, input?) =>
  inSandbox(
    `async (require, input) => {
    const node = require("crypto");
    try { await ${expression}; return "done"; } catch (error) { return error.message; }
  }`,
    input,
  );

const der = (tag, ...parts) => {
  const body = Buffer.concat(
    parts.map((part) => (typeof part === "string" ? Buffer.from(part, "hex") : part)),
  );
  return Buffer.concat([Buffer.of(tag, 0x82, body.length >> 8, body.length & 255), body]);
};
const sequence = (...parts) => der(0x30, ...parts);
const integer = (size) => der(2, Buffer.alloc(size, 0x7f));
const fromDer = (kind, type) =>
  `node.create${kind}Key({ key: input, format: "der", type: "${type}", passphrase: "a" })`;
const dsa = (size) =>
  sequence(
    "020100",
    sequence("06072a8648ce380401", sequence(integer(size), integer(20), integer(20))),
    der(4, integer(size)),
  );
const encrypted = (method, rounds) =>
  sequence(
    sequence(
      "06092a864886f70d01050d",
      sequence(
        sequence(method, sequence("040100", rounds)),
        sequence("0609608648016503040102", der(4, Buffer.alloc(16))),
      ),
    ),
    der(4, Buffer.alloc(16)),
  );
/** The curve y² = x³ + x + 1 over the integers modulo 23, spelt out, and a point on it. */
const explicitCurve = sequence(
  sequence(
    "06072a8648ce3d0201",
    sequence(
      "020101",
      sequence("06072a8648ce3d0101", "020117"),
      sequence("040101", "040101"),
      "040304030a",
      "02011c",
      "020101",
    ),
  ),
  "03040004030a",
);

it.each([
  ['node.pbkdf2Sync("a", "b", 5000001, 32, "sha256")', /at most 5000000 PBKDF2 iterations/],
  ['node.pbkdf2Sync("a", "b", 1000001, 65, "sha512")', /at most 2000000 PBKDF2 iterations/],
  ['node.pbkdf2Sync("a", "b", 1000001, 1, "sha3-256")', /at most 1000000 PBKDF2 iterations/],
  ['node.pbkdf2Sync("a", "b", 1, 65537, "sha1")', /at most 65536 bytes in a derived key/],
  ['node.pbkdf2Sync("a", new Uint8Array(65537), 1, 1, "sha1")', /allows 65536 bytes/],
  [
    'crypto.subtle.importKey("raw", bytes(1), "PBKDF2", false, ["deriveBits"]).then((key) => crypto.subtle.deriveBits({ name: "PBKDF2", hash: "SHA-1", salt: bytes(1), iterations: 1e9 }, key, 8))',
    /at most 5000000 PBKDF2/,
  ],
  ['node.scryptSync("a", "b", 1, { N: 2 ** 17, maxmem: 2 ** 40 })', /bytes for scrypt.*memory limit/],
  ['node.scryptSync("a", "b", 1, { parallelization: 33 })', /at most 4194304 for scrypt's N \* r \* p/],
  ['node.scryptSync("a", "b", 1, { N: 2, p: 129 })', /at most 1024 for scrypt's r \* p/],
  ['node.createHash("shake128", { outputLength: 2 ** 30 })', /at most 65536 bytes in a digest/],
  [
    'node.createCipheriv("aes-128-ecb", bytes(16), null).update(new Uint8Array(22 * 2 ** 20))',
    /a third of its memory/,
  ],
  ['node.createCipheriv("aes-128-cfb1", bytes(16), bytes(16))', /lacks the cipher aes-128-cfb1/],
  ['node.generateKeyPairSync("rsa", { modulusLength: 4097 })', /at most 4096 bits in a generated RSA key/],
  ['node.generateKeyPairSync("rsa", { modulusLength: 512, publicExponent: 4 })', /must be odd/],
  ['node.generateKeyPairSync("dh", { primeLength: 9999 })', /no keys of type dh/],
  ['node.createECDH("sect571r1")', /only these named curves/],
  [
    'node.createPublicKey({ key: { kty: "RSA", n: "_".repeat(1400), e: "AQAB" }, format: "jwk" })',
    /at most 8192 bits in a key/,
  ],
  [
    'node.createPublicKey({ key: { kty: "RSA", n: "_".repeat(400), e: "_".repeat(8) }, format: "jwk" })',
    /at most 32 bits in a public exponent/,
  ],
  [fromDer("Public", "pkcs1"), /at most 8192 bits in a key/, sequence(integer(1025), "0203010001")],
  [
    fromDer("Public", "pkcs1"),
    /at most 8192 bytes in a key's DER/,
    sequence(...Array(9).fill(integer(1000))),
  ],
  [fromDer("Private", "pkcs8"), /at most 8192 bits in a key/, dsa(4000)],
  [fromDer("Private", "pkcs8"), /no keys of type dsa/, dsa(20)],
  [
    fromDer("Private", "pkcs8"),
    /at most 5000000 PBKDF2/,
    encrypted("06092a864886f70d01050c", "02047fffffff"),
  ],
  [
    fromDer("Private", "pkcs8"),
    /reads only keys that are encrypted with/,
    encrypted("06092b06010401da47040b", "020101"),
  ],
  [fromDer("Public", "spki"), /only these named curves/, explicitCurve],
  ["node.generatePrimeSync(8)", /crypto.generatePrimeSync is not available/],
  ['new node.X509Certificate("")', /crypto.X509Certificate is not available/],
])("refuses %s: %s", (expression, message, input?) => {
  expect(messageOf(expression, input)).toMatch(message);
});

it("survives the numbers on which Node's own assertions fail", () => {
  expect(messageOf("node.getCipherInfo(-0)")).toBe("done");
  expect(messageOf('node.scryptSync("a", "b", -0, { N: 2, p: -0 })')).toBe("done");
  expect(messageOf('node.createHash("shake128", { outputLength: -0 }).digest()')).toBe("done");
});

it("leaves no error in OpenSSL for a later request to find", () => {
  expect(messageOf('node.scryptSync("a", "b", 1, { N: 32768 })')).toMatch(/memory limit exceeded/);
  expect(messageOf('node.createDecipheriv("aes128", bytes(16), bytes(16)).final()')).toMatch(
    /wrong final block length/,
  );
});

it("allows the 600,000 iterations of PBKDF2 that OWASP advises", () => {
  expect(messageOf('node.pbkdf2Sync("a", "b", 600000, 32, "sha256")')).toBe("done");
});

it("bounds what only a sandbox with much memory, or one that tampers, could ask for", () => {
  const chunks = Array(257).fill(new Uint8Array(2 ** 20));
  expect(() => requests["crypto.hash"]({}, "md5", chunks)).toThrow(/at most 268435456 bytes in one hash/);
  expect(() => requests["crypto.random"]({}, 65537)).toThrow(/at most 65536 random bytes/);
  const forged = { type: "private", bytes: dsa(4000), kind: "ec" };
  expect(() => requests["crypto.sign"]({}, "sha1", [], forged)).toThrow(/at most 8192 bits/);
});

it("turns a KeyObject into a CryptoKey", () => {
  const exported = inSandbox((require, pem) => {
    const key = require("crypto")
      .createPublicKey(pem)
      .toCryptoKey({ name: "ECDH", namedCurve: "P-256" }, true, []);
    return crypto.subtle.exportKey("jwk", key);
  }, keys.ec);
  expect(exported).toMatchObject(createPublicKey(keys.ec).export({ format: "jwk" }));
});
