// Takes PEM and encryption off a key, and measures it. OpenSSL would run any number of iterations that a key
// asks for, and computes with a key's numbers as it reads them, so it gets only DER that has passed here.
import { atMost } from "../arguments.js";
import { nodeCrypto } from "./checks.js";
import { pbkdf2 } from "./derivation.js";

export const MOST_KEY_BITS = 8192;
const MOST_DER = 8192;

const INTEGER = 0x02;
const OCTET_STRING = 0x04;
const SEQUENCE = 0x30;
const SET = 0x31;

const PBES2 = "2a864886f70d01050d";
const PBKDF2 = "2a864886f70d01050c";
const HMAC_SHA1 = "2a864886f70d0207";
const DIGESTS = new Map([
  [HMAC_SHA1, "sha1"],
  ["2a864886f70d0209", "sha256"],
  ["2a864886f70d020a", "sha384"],
  ["2a864886f70d020b", "sha512"],
]);
const CIPHERS = new Map([
  ["608648016503040102", "aes-128-cbc"],
  ["608648016503040116", "aes-192-cbc"],
  ["60864801650304012a", "aes-256-cbc"],
  ["2a864886f70d0307", "des-ede3-cbc"],
]);

/** By PEM label. A text with several blocks gives its first public one, if a public key will do. */
const PRIVATE_FORMS = [
  ["PRIVATE KEY", "pkcs8"],
  ["ENCRYPTED PRIVATE KEY", "pkcs8"],
  ["RSA PRIVATE KEY", "pkcs1"],
  ["EC PRIVATE KEY", "sec1"],
] as const;
const PUBLIC_FORMS = [
  ["PUBLIC KEY", "spki"],
  ["RSA PUBLIC KEY", "pkcs1"],
  ["CERTIFICATE", "x509"],
  ...PRIVATE_FORMS,
] as const;

interface Field {
  readonly tag: number;
  readonly body: Buffer;
}

const unreadable = () =>
  Object.assign(new Error("The key cannot be read. Give an RSA, EC, EdDSA or XDH key as PEM, DER or JWK."), {
    code: "ERR_OSSL_UNSUPPORTED",
  });

function fieldsOf(der: Buffer | undefined, most = Infinity): Field[] {
  const fields: Field[] = [];
  for (let at = 0; der && at < der.length && fields.length < most;) {
    const [tag = 0, first = 0x80] = der.subarray(at, at + 2);
    const extra = first > 0x80 ? first - 0x80 : 0;
    const start = at + 2 + extra;
    if ((tag & 0x1f) === 0x1f || first === 0x80 || extra > 4 || start > der.length) throw unreadable();
    at = start + (extra > 0 ? der.readUIntBE(at + 2, extra) : first);
    if (at > der.length) throw unreadable();
    fields.push({ tag, body: der.subarray(start, at) });
  }
  return fields;
}

const inside = (field: Field | undefined) => fieldsOf(field?.body);
const topOf = (der: Buffer) => inside(fieldsOf(der, 1)[0]);
const hexOf = (field: Field | undefined) => field?.body.toString("hex") ?? "";

function measure(fields: Field[]): void {
  for (const field of fields) {
    const { tag, body } = field;
    if (tag === INTEGER) atMost((body.length - (body[0] === 0 ? 1 : 0)) * 8, MOST_KEY_BITS, "bits in a key");
    else if (tag === SEQUENCE || tag === SET || tag >= 0xa0) measure(inside(field));
    // BER may split a string into pieces, which would hide what it holds.
    else if (tag & 0x20) throw unreadable();
  }
}

function decrypt(
  cipher: string,
  iv: Buffer,
  data: Buffer,
  passphrase: Buffer | undefined,
  derive: (passphrase: Buffer, length: number) => Buffer,
): Buffer {
  const { createDecipheriv, getCipherInfo } = nodeCrypto();
  if (passphrase === undefined)
    throw Object.assign(new TypeError("Passphrase required for encrypted key"), {
      code: "ERR_MISSING_PASSPHRASE",
    });
  if (![...CIPHERS.values()].includes(cipher))
    throw new Error(
      "A sandbox reads only keys that are encrypted with AES-CBC or triple DES, by PBKDF2 with SHA-1 or SHA-2. Encrypt the key anew with `openssl pkcs8 -topk8 -v2 aes-256-cbc`.",
    );
  const decipher = createDecipheriv(cipher, derive(passphrase, getCipherInfo(cipher)?.keyLength ?? 0), iv);
  return Buffer.concat([decipher.update(data), decipher.final()]);
}

function decryptPkcs8([algorithm, data]: Field[], passphrase: Buffer | undefined): Buffer {
  const [scheme, parameters] = inside(algorithm);
  const [derivation, encryption] = inside(parameters);
  const [method, settings] = hexOf(scheme) === PBES2 ? inside(derivation) : [];
  const [salt, rounds, ...rest] = inside(settings);
  const hmac = rest.find(({ tag }) => tag === SEQUENCE);
  const digest = DIGESTS.get(hmac ? hexOf(inside(hmac)[0]) : HMAC_SHA1);
  const [cipher, iv] = hexOf(method) === PBKDF2 && digest ? inside(encryption) : [];
  const none = Buffer.alloc(0);
  return decrypt(
    CIPHERS.get(hexOf(cipher)) ?? "",
    iv?.body ?? none,
    data?.body ?? none,
    passphrase,
    (secret, length) => pbkdf2(secret, salt?.body, parseInt(hexOf(rounds), 16), length, digest),
  );
}

/** OpenSSL's older scheme, which a PEM header announces. */
function decryptPem(cipher: string, iv: Buffer, data: Buffer, passphrase: Buffer | undefined): Buffer {
  const md5 = (...parts: Buffer[]) => nodeCrypto().createHash("md5").update(Buffer.concat(parts)).digest();
  return decrypt(cipher.toLowerCase(), iv, data, passphrase, (secret, length) => {
    const first = md5(secret, iv.subarray(0, 8));
    return Buffer.concat([first, md5(first, secret, iv.subarray(0, 8))], length);
  });
}

export function readPem(
  text: string,
  isPrivate: boolean,
  passphrase: Buffer | undefined,
): [der: Buffer, form: string] {
  for (const [label, form] of isPrivate ? PRIVATE_FORMS : PUBLIC_FORMS) {
    const begin = new RegExp(`^\xef?\xbb?\xbf?-----BEGIN ${label}-----[ \t\r]*\n`, "m").exec(text);
    const end = begin ? text.indexOf(`\n-----END ${label}-----`, begin.index) : -1;
    if (!begin || end < 0) continue;
    const body = text.slice(begin.index + begin[0].length, end);
    const [header = "", cipher, iv = ""] =
      /^Proc-Type: 4,ENCRYPTED\s+DEK-Info: ([\w-]+),(\w+)/.exec(body) ?? [];
    const der = Buffer.from(body.slice(header.length), "base64");
    return [cipher ? decryptPem(cipher, Buffer.from(iv, "hex"), der, passphrase) : der, form];
  }
  throw unreadable();
}

/** The key without its encryption, if its numbers are within bounds. */
export function plainDer(given: Buffer, passphrase: Buffer | undefined): Buffer {
  atMost(given.length, MOST_DER, "bytes in a key's DER");
  const outer = topOf(given);
  const isEncrypted = outer[0]?.tag === SEQUENCE && outer[1]?.tag === OCTET_STRING;
  const der = isEncrypted ? decryptPkcs8(outer, passphrase) : given;
  const fields = topOf(der);
  measure(fields);
  // PKCS#8 holds the key's own DER as a string.
  if (fields[2]?.tag === OCTET_STRING) measure(fieldsOf(fields[2].body, 1));
  return der;
}
