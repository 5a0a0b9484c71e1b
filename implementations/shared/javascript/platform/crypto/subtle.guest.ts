// The host's own SubtleCrypto answers only on another thread, so this one is built on its synchronous functions.
import { ask } from "../kit.js";
import { expose, illegalConstructor } from "../web/idl.js";
import type { Key } from "./contract.js";
import { digestOf, failingAs, normalize, toSource } from "./subtle/algorithms.js";
import { stateOf, toUsages } from "./subtle/crypto-key.js";
import { exportKey, generateKey, importKey, OWN_FORMATS, secretLength, toFormat } from "./subtle/keys.js";
import { crypt, derive, keyFor, sign, verify } from "./subtle/operations.js";

export { CryptoKey } from "./subtle/crypto-key.js";

/** The work's outcome. Bytes, which are always fresh, become an ArrayBuffer. */
const promised = (work: () => unknown) =>
  new Promise((resolve) => {
    const result = work();
    resolve(result instanceof Uint8Array ? result.buffer : result);
  });

function cipher(usage: string, given: unknown, key: unknown, data: unknown): Uint8Array {
  const bytes = toSource(data, "data");
  const algorithm = normalize(given, usage.endsWith("Key") ? "wrap" : "encrypt");
  return crypt(usage === "decrypt" || usage === "unwrapKey", algorithm, keyFor(usage, algorithm, key), bytes);
}

/** For Node's KeyObject. */
export const toCryptoKey = (key: Key, algorithm: unknown, extractable: unknown, usages: unknown): unknown =>
  importKey(
    OWN_FORMATS[key.type],
    key.bytes,
    normalize(algorithm, "import"),
    Boolean(extractable),
    toUsages(usages),
  );

export class SubtleCrypto {
  constructor() {
    throw illegalConstructor();
  }

  digest(algorithm: unknown, data: unknown): Promise<unknown> {
    return promised(() => {
      const bytes = toSource(data, "data");
      return ask("crypto.hash", digestOf({ name: "", hash: normalize(algorithm, "digest") }), [bytes]);
    });
  }

  generateKey(algorithm: unknown, extractable: unknown, usages: unknown): Promise<unknown> {
    return promised(() =>
      generateKey(normalize(algorithm, "generate"), Boolean(extractable), toUsages(usages)),
    );
  }

  importKey(
    format: unknown,
    data: unknown,
    algorithm: unknown,
    extractable: unknown,
    usages: unknown,
  ): Promise<unknown> {
    return promised(() =>
      importKey(
        toFormat(format),
        data,
        normalize(algorithm, "import"),
        Boolean(extractable),
        toUsages(usages),
      ),
    );
  }

  exportKey(format: unknown, key: unknown): Promise<unknown> {
    return promised(() => exportKey(toFormat(format), stateOf(key)));
  }

  sign(given: unknown, key: unknown, data: unknown): Promise<unknown> {
    return promised(() => {
      const algorithm = normalize(given, "sign");
      return sign(algorithm, keyFor("sign", algorithm, key), toSource(data, "data"));
    });
  }

  verify(given: unknown, key: unknown, signature: unknown, data: unknown): Promise<unknown> {
    return promised(() => {
      const algorithm = normalize(given, "sign");
      return verify(
        algorithm,
        keyFor("verify", algorithm, key),
        toSource(signature, "signature"),
        toSource(data, "data"),
      );
    });
  }

  encrypt(algorithm: unknown, key: unknown, data: unknown): Promise<unknown> {
    return promised(() => cipher("encrypt", algorithm, key, data));
  }

  decrypt(algorithm: unknown, key: unknown, data: unknown): Promise<unknown> {
    return promised(() => cipher("decrypt", algorithm, key, data));
  }

  deriveBits(given: unknown, key: unknown, length: unknown = null): Promise<unknown> {
    return promised(() => {
      const algorithm = normalize(given, "derive");
      return derive(
        algorithm,
        keyFor("deriveBits", algorithm, key),
        length === null ? null : Number(length) >>> 0,
      );
    });
  }

  deriveKey(
    given: unknown,
    key: unknown,
    derived: unknown,
    extractable: unknown,
    usages: unknown,
  ): Promise<unknown> {
    return promised(() => {
      const algorithm = normalize(given, "derive");
      const wanted = normalize(derived, "import");
      const bits = derive(
        algorithm,
        keyFor("deriveKey", algorithm, key),
        secretLength(normalize(derived, "length")),
      );
      return importKey("raw", bits, wanted, Boolean(extractable), toUsages(usages));
    });
  }

  wrapKey(format: unknown, key: unknown, wrappingKey: unknown, algorithm: unknown): Promise<unknown> {
    return promised(() => {
      const exported = exportKey(toFormat(format), stateOf(key));
      if (exported instanceof Uint8Array) return cipher("wrapKey", algorithm, wrappingKey, exported);
      const text = JSON.stringify(exported);
      // AES-KW takes whole blocks of eight bytes.
      const unit = normalize(algorithm, "wrap").name === "AES-KW" ? 8 : 1;
      return cipher(
        "wrapKey",
        algorithm,
        wrappingKey,
        new TextEncoder().encode(text.padEnd(Math.ceil(text.length / unit) * unit)),
      );
    });
  }

  unwrapKey(
    given: unknown,
    wrapped: unknown,
    unwrappingKey: unknown,
    algorithm: unknown,
    wanted: unknown,
    extractable: unknown,
    usages: unknown,
  ): Promise<unknown> {
    return promised(() => {
      const format = toFormat(given);
      const bytes = cipher("unwrapKey", algorithm, unwrappingKey, wrapped);
      const data =
        format === "jwk"
          ? failingAs("Data", (): unknown => JSON.parse(new TextDecoder().decode(bytes)))
          : bytes;
      return importKey(format, data, normalize(wanted, "import"), Boolean(extractable), toUsages(usages));
    });
  }
}

expose({ SubtleCrypto });

export const subtle = Object.create(SubtleCrypto.prototype) as SubtleCrypto;
