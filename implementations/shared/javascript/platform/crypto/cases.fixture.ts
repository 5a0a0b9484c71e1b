import { generateKeyPairSync } from "node:crypto";

declare const attempt, each, hex, bytes;

/** What each case is given: private keys as PEM, made by Node. */
export function makeKeys() {
  const make = (type, options?) =>
    generateKeyPairSync(type, {
      ...options,
      privateKeyEncoding: { type: "pkcs8", format: "pem" },
      publicKeyEncoding: { type: "spki", format: "pem" },
    }).privateKey;
  return {
    rsa: make("rsa", { modulusLength: 1024 }),
    ec: make("ec", { namedCurve: "P-256" }),
    otherEc: make("ec", { namedCurve: "P-256" }),
    p521: make("ec", { namedCurve: "P-521" }),
    ed25519: make("ed25519"),
    x25519: make("x25519"),
  };
}

/** Those whose answer is the same from Node 20 on. */
export const CASES = {
  "random values": (require) => {
    const node = require("crypto");
    const filled = (array) => [...array].map((item) => item !== 0);
    return each(
      () => filled(new Uint32Array(crypto.getRandomValues(new Uint32Array(4).subarray(1, 3)).buffer)),
      () => crypto.getRandomValues(new Float32Array(1)),
      () => crypto.getRandomValues(new DataView(new ArrayBuffer(1))),
      () => crypto.getRandomValues(new Uint8Array(65537)),
      () => /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(crypto.randomUUID()),
      () => [
        node.randomUUID() === node.randomUUID(),
        node.webcrypto === crypto,
        node.subtle === crypto.subtle,
      ],
      () => new Set(node.randomBytes(70000).subarray(-4000)).size > 200,
      () => filled(node.randomFillSync(new Uint32Array(4), 1, 2)),
      () =>
        new Promise((done) =>
          node.randomFill(new Uint32Array(2), 1, (error, array) => done([error, filled(array)])),
        ),
      () => [node.randomInt(1), node.randomInt(-5, -4), node.randomBytes(0).length],
      () => node.randomInt(3, 3),
      () => node.randomBytes(-1),
      () => node.randomFillSync(Buffer.alloc(4), 2, 3),
      () => new Crypto(),
    );
  },

  "hashes and HMAC": (require) => {
    const {
      createHash,
      createHmac,
      createSecretKey,
      getHashes,
      hash,
      timingSafeEqual,
      Hash,
    } = require("crypto");
    const source = Buffer.from("abc");
    const early = createHash("md5").update(source);
    source.fill(0);
    return each(
      () =>
        getHashes().map((name) =>
          createHash(name, /shake/.test(name) ? { outputLength: 5 } : {})
            .update("é")
            .digest("base64url"),
        ),
      () => [
        early instanceof Hash,
        early.copy().update("\ud83d").update("\ude00").digest("hex"),
        hex(early.digest()),
      ],
      () => early.digest(),
      () => early.update("a"),
      () =>
        createHash("sha1")
          .update("ff", "hex")
          .update("é", "binary")
          .update(new Uint16Array([1, 2]).subarray(1))
          .digest("latin1"),
      () => [hash("sha256", "a"), hex(hash("sha1", bytes(3), "buffer"))],
      () =>
        ["k", "", bytes(200), createSecretKey("6b", "hex")].map((key) =>
          createHmac("sha384", key).update("a").digest("hex"),
        ),
      () => createHash("none"),
      () => createHmac("none", "k"),
      () => createHash("md5").update(1),
      () => createHash("md5").update(new ArrayBuffer(1)),
      () => createHash("md5").update("abc", "hex"),
      () => hash("md5", "a", "none"),
      () => createHmac("md5", undefined),
      () => [timingSafeEqual(bytes(3), bytes(3)), timingSafeEqual(bytes(3), bytes(3, 2))],
      () => timingSafeEqual(bytes(3), bytes(4)),
    );
  },

  "derived keys": (require) => {
    const { pbkdf2, pbkdf2Sync, hkdfSync, scrypt, scryptSync } = require("crypto");
    const { promisify } = require("util");
    return each(
      () => hex(pbkdf2Sync("é", bytes(4), 10, 70, "sha256")),
      async () => hex(await promisify(pbkdf2)("a", "b", 2, 8, "RSA-SHA512")),
      () => pbkdf2Sync("a", "b", 0, 8, "sha1"),
      () => pbkdf2("a", "b", 1, 8, "none", () => {}),
      () => pbkdf2Sync("a", "b", 1, 8),
      () => hex(hkdfSync("sha256", "key", "", "info", 40)),
      () => hkdfSync("sha1", "key", "", "", 6000),
      async () => hex(await promisify(scrypt)("a", "b", 20, { cost: 16, r: 2, p: 3 })),
      () => scryptSync("a", "b", 20, { N: 3 }),
      () => scryptSync("a", "b", 20, { N: 32768 }),
    );
  },

  "ciphers, however their input is split": (require) => {
    const { createCipheriv, createDecipheriv, getCipherInfo } = require("crypto");
    const steps = (cipher, data, sizes) => {
      let at = 0;
      return [
        ...[...sizes, 999].map((size) => cipher.update(data.subarray(at, (at += size)))),
        cipher.final(),
      ];
    };
    const names = [
      "aes-128-cbc",
      "aes256",
      "aes-192-ecb",
      "aes-256-ctr",
      "aes-128-cfb",
      "aes-128-ofb",
      "aes-256-gcm",
      "chacha20-poly1305",
    ];
    return names.flatMap((name) =>
      [[], [16, 16, 0, 1, 15], [5, 30, 7, 22]].map((sizes, index) => {
        const { keyLength, ivLength } = getCipherInfo(name);
        const [cipher, decipher] = [createCipheriv, createDecipheriv].map((create) =>
          create(name, bytes(keyLength), ivLength ? Buffer.alloc(ivLength, 255) : null).setAutoPadding(
            index !== 1,
          ),
        );
        const isSealed = /gcm|poly/.test(name);
        if (isSealed) for (const side of [cipher, decipher]) side.setAAD(bytes(3));
        const sealed = steps(cipher, bytes(80), sizes);
        if (isSealed) decipher.setAuthTag(cipher.getAuthTag());
        return [
          ...sealed,
          ...steps(decipher, Buffer.concat(sealed), sizes),
          isSealed ? cipher.getAuthTag() : "",
        ].map(hex);
      }),
    );
  },

  "ciphers with text, and their errors": (require) => {
    const { createCipheriv, createDecipheriv } = require("crypto");
    const cbc = ["aes-128-cbc", "sixteen byte key", bytes(16)];
    const gcm = ["aes-128-gcm", bytes(16), bytes(16)];
    const cipher = createCipheriv(...cbc);
    const text = cipher.update("€".repeat(20), "utf8", "base64") + cipher.final("base64");
    const decipher = createDecipheriv(...cbc);
    return each(
      () => [text, decipher.update(text, "base64", "utf8"), decipher.final("utf8")],
      () => cipher.final(),
      () => hex(createCipheriv("id-aes128-wrap", bytes(16), Buffer.alloc(8, 0xa6)).update(bytes(24))),
      () => ((wrong) => [wrong.update(bytes(16)), wrong.final()])(createDecipheriv(...cbc)),
      () =>
        createDecipheriv(...gcm)
          .setAuthTag(bytes(16))
          .final(),
      () => createDecipheriv(...gcm).final(),
      () => createDecipheriv(...gcm).setAuthTag(bytes(3)),
      () => createCipheriv(...gcm).getAuthTag(),
      () => createCipheriv("aes-256-cbc", bytes(16), bytes(16)),
      () => createCipheriv("aes-128-cbc", bytes(16), bytes(3)),
      () => createCipheriv("none", bytes(16), null),
    );
  },

  "hashes, ciphers and signers as streams": async (require, keys) => {
    const { createHash, createHmac, createCipheriv, createSign } = require("crypto");
    const { Readable, Transform } = require("stream");
    const hash = createHash("sha1").setEncoding("hex");
    hash.write("a");
    hash.end("62", "hex");
    const signer = createSign("sha256");
    signer.end("a");
    const piped = [createHmac("md5", "k"), createCipheriv("aes-128-cbc", bytes(16), bytes(16))].map(
      async (stream) =>
        hex(
          Buffer.concat(
            await Readable.from(["é", "x".repeat(40)])
              .pipe(stream)
              .toArray(),
          ),
        ),
    );
    return [hash instanceof Transform, hash.read(), signer.sign(keys.rsa, "hex"), await Promise.all(piped)];
  },

  "key objects": (require, keys) => {
    const { createPrivateKey, createPublicKey, createSecretKey, KeyObject } = require("crypto");
    const describe = (key) => [
      key.type,
      key instanceof KeyObject,
      key.asymmetricKeyType,
      key.asymmetricKeyDetails,
      key.symmetricKeySize,
      key.export({ format: "jwk" }),
    ];
    const again = (create, key, options) => create({ ...options, key: key.export(options) }).equals(key);
    const [rsa, ec] = [keys.rsa, keys.ec].map((pem) => createPrivateKey(pem));
    const locked = { format: "pem", type: "pkcs8", cipher: "aes-256-cbc", passphrase: "é" };
    return each(
      () =>
        Object.values(keys).map((pem) => [describe(createPrivateKey(pem)), describe(createPublicKey(pem))]),
      () => [
        describe(createSecretKey("é")),
        hex(createSecretKey(bytes(3)).export()),
        require("util").types.isKeyObject(ec),
      ],
      () => [
        rsa.export({ format: "pem", type: "pkcs1" }),
        ec.export({ format: "pem", type: "sec1" }),
        ec.equals(createPrivateKey(keys.otherEc)),
      ],
      ...[{ format: "jwk" }, { format: "der", type: "pkcs1" }, { format: "pem", type: "pkcs1" }].flatMap(
        (options) => [
          () => again(createPrivateKey, rsa, options),
          () => again(createPublicKey, createPublicKey(rsa), options),
        ],
      ),
      ...[{}, { format: "der" }, { type: "sec1" }, { cipher: "des-ede3-cbc" }].map(
        (options) => () => again(createPrivateKey, ec, { ...locked, ...options }),
      ),
      () => createPrivateKey({ key: ec.export({ ...locked, format: "der" }), format: "der", type: "pkcs8" }),
      () => createPrivateKey(`comment\r\n${keys.ec.replaceAll("\n", "\r\n")}`).equals(ec),
      () => createPrivateKey("secret"),
      () => createPublicKey(Buffer.from("secret")),
      () => createPrivateKey(createPublicKey(ec).export({ format: "pem", type: "spki" })),
      () => createPublicKey(createSecretKey("a")),
      () => createPrivateKey(ec),
      () => createPrivateKey(1),
      () => ec.export({ format: "pem", type: "pkcs1" }),
    );
  },

  "signatures, RSA encryption and key agreement": (require, keys) => {
    const node = require("crypto");
    const { sign, verify, constants, createSign, createVerify, createPrivateKey, createPublicKey } = node;
    const pss = { key: keys.rsa, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 0 };
    const oaep = { key: keys.rsa, oaepHash: "sha256", oaepLabel: bytes(2) };
    const [alice, bob] = [node.createECDH("secp256k1"), node.createECDH("secp256k1")];
    alice.setPrivateKey(bytes(32));
    bob.generateKeys();
    return each(
      () =>
        [
          sign("sha256", bytes(3), keys.rsa),
          sign("sha384", bytes(3), pss),
          sign(null, bytes(3), keys.ed25519),
        ].map(hex),
      () =>
        [keys.ec, pss, { key: createPrivateKey(keys.p521), dsaEncoding: "ieee-p1363" }].map((key) => {
          const signature = createSign("RSA-SHA256").update("a").update("b").sign(key, "base64");
          return [
            createVerify("sha256").update("ab").verify(key, signature, "base64"),
            verify("sha256", bytes(2), key, Buffer.from(signature, "base64")),
          ];
        }),
      () => sign("sha256", bytes(1), createPublicKey(keys.ec)),
      () => createSign("sha256").sign(),
      () => createSign("none"),
      () => hex(node.privateDecrypt(oaep, node.publicEncrypt(oaep, bytes(9)))),
      () => hex(node.publicDecrypt(keys.rsa, node.privateEncrypt(keys.rsa, bytes(9)))),
      () =>
        hex(
          node.diffieHellman({
            privateKey: createPrivateKey(keys.ec),
            publicKey: createPublicKey(keys.otherEc),
          }),
        ),
      () => [
        alice.getPublicKey("hex", "compressed"),
        alice.getPrivateKey("hex"),
        alice.computeSecret(bob.getPublicKey()).equals(bob.computeSecret(alice.getPublicKey())),
      ],
      () => alice.computeSecret(bytes(65)),
      () =>
        Object.entries(constants)
          .filter(([name]) => /^(RSA|POINT)_(?!SSLV23)/.test(name))
          .sort(),
    );
  },

  "generated keys": (require) => {
    const { generateKeyPair, generateKeyPairSync, generateKeySync, sign, verify } = require("crypto");
    const works = (digest, { publicKey, privateKey }) => [
      publicKey.asymmetricKeyDetails ?? publicKey.slice(0, 26),
      verify(digest, bytes(1), publicKey, sign(digest, bytes(1), privateKey)),
    ];
    return each(
      () =>
        works(
          "sha256",
          generateKeyPairSync("rsa-pss", { modulusLength: 768, hashAlgorithm: "sha256", publicExponent: 3 }),
        ),
      () => works(null, generateKeyPairSync("ed448", { publicKeyEncoding: { type: "spki", format: "pem" } })),
      async () =>
        works("sha1", await require("util").promisify(generateKeyPair)("ec", { namedCurve: "secp384r1" })),
      () =>
        new Promise((done) =>
          generateKeyPair("x25519", (error, ...pair) => done([error, pair.map(({ type }) => type)])),
        ),
      () => generateKeySync("hmac", { length: 70 }).symmetricKeySize,
      () => generateKeySync("aes", { length: 70 }),
      () => generateKeyPairSync("rsa", {}),
    );
  },

  "subtle: secret keys": async () => {
    const { subtle } = crypto;
    const key = (algorithm, usages, size = 32) =>
      subtle.importKey("raw", bytes(size), algorithm, !/KDF/.test(algorithm), usages);
    const both = async (algorithm) => {
      const secret = await key(algorithm.name, ["encrypt", "decrypt"]);
      const sealed = await subtle.encrypt(algorithm, secret, bytes(70));
      return [
        hex(sealed),
        hex(await subtle.decrypt(algorithm, secret, sealed)),
        await subtle.exportKey("jwk", secret),
        secret.algorithm,
        await attempt(async () => hex(await subtle.decrypt(algorithm, secret, bytes(32)))),
      ];
    };
    const hmac = await key({ name: "hmac", hash: "sha-384" }, ["sign", "verify"]);
    const wrapper = await key("AES-KW", ["wrapKey", "unwrapKey"], 16);
    const derivation = { hash: "SHA-256", salt: bytes(3), info: bytes(2), iterations: 5 };
    return each(
      ...["SHA-1", "sha-256", { name: "SHA-512" }, "MD5"].map(
        (name) => async () => hex(await subtle.digest(name, bytes(9).subarray(2))),
      ),
      () => both({ name: "AES-GCM", iv: bytes(12) }),
      () => both({ name: "aes-gcm", iv: bytes(20).buffer, additionalData: bytes(5), tagLength: 96 }),
      () => both({ name: "AES-CBC", iv: bytes(16) }),
      ...[128, 12, 3, 2, 0].map(
        (length) => () => both({ name: "AES-CTR", counter: new Uint8Array(16).fill(254), length }),
      ),
      async () => [
        hmac.algorithm,
        `${hmac}`,
        hex(await subtle.sign("HMAC", hmac, bytes(1))),
        await subtle.exportKey("jwk", hmac),
      ],
      async () =>
        Promise.all(
          [await subtle.sign("HMAC", hmac, bytes(1)), bytes(48), bytes(2)].map((mac) =>
            subtle.verify("HMAC", hmac, mac, bytes(1)),
          ),
        ),
      async () => hex(await subtle.wrapKey("raw", hmac, wrapper, "AES-KW")),
      ...["raw", "jwk"].map((format) => async () => {
        const wrapped = await subtle.wrapKey(format, hmac, wrapper, "AES-KW");
        return hex(
          await subtle.exportKey(
            "raw",
            await subtle.unwrapKey(format, wrapped, wrapper, "AES-KW", hmac.algorithm, true, ["sign"]),
          ),
        );
      }),
      ...["PBKDF2", "HKDF"].map((name) => async () => {
        const base = await key(name, ["deriveBits", "deriveKey"]);
        const derived = await subtle.deriveKey(
          { name, ...derivation },
          base,
          { name: "HMAC", hash: "SHA-512" },
          true,
          ["sign"],
        );
        return [
          hex(await subtle.deriveBits({ name, ...derivation }, base, 80)),
          await subtle.exportKey("jwk", derived),
        ];
      }),
      async () => (await subtle.generateKey({ name: "AES-GCM", length: 192 }, false, ["encrypt"])).algorithm,
    );
  },

  "subtle: key pairs": (require, keys) => {
    const { subtle } = crypto;
    const { createPrivateKey, createPublicKey, KeyObject } = require("crypto");
    const pair = async (pem, algorithm, [secret, open]) => ({
      privateKey: await subtle.importKey(
        "pkcs8",
        createPrivateKey(pem).export({ format: "der", type: "pkcs8" }),
        algorithm,
        true,
        secret,
      ),
      publicKey: await subtle.importKey(
        "jwk",
        createPublicKey(pem).export({ format: "jwk" }),
        algorithm,
        true,
        open,
      ),
    });
    const forms = (key, formats) =>
      Promise.all(
        formats.map(async (format) => {
          const data = await subtle.exportKey(format, key);
          const back = await subtle.importKey(format, data, key.algorithm, true, key.usages);
          // Node 20 and 22 differ over Ed25519's "alg".
          return [
            format === "jwk" ? { ...data, alg: data.crv ? "" : data.alg } : hex(data),
            back.algorithm,
            KeyObject.from(back).equals(KeyObject.from(key)),
          ];
        }),
      );
    const uses = {
      sign: async (algorithm, { privateKey, publicKey }) => {
        const signature = await subtle.sign(algorithm, privateKey, bytes(5));
        const verdicts = [
          [signature, bytes(5)],
          [signature, bytes(6)],
          [bytes(3), bytes(5)],
        ].map((args) => subtle.verify(algorithm, publicKey, ...args));
        return [
          algorithm.name === "ECDSA" ? signature.byteLength : hex(signature),
          await Promise.all(verdicts),
        ];
      },
      decrypt: async (algorithm, { privateKey, publicKey }) =>
        hex(
          await subtle.decrypt(algorithm, privateKey, await subtle.encrypt(algorithm, publicKey, bytes(5))),
        ),
      deriveBits: ({ name }, { privateKey, publicKey }) =>
        each(
          ...[null, 128, 999].map(
            (length) => async () =>
              hex(await subtle.deriveBits({ name, public: publicKey }, privateKey, length)),
          ),
        ),
    };
    return Promise.all(
      [
        [keys.rsa, { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" }, "sign"],
        [keys.rsa, { name: "RSA-PSS", hash: "SHA-384", saltLength: 0 }, "sign"],
        [keys.rsa, { name: "RSA-OAEP", hash: "SHA-1", label: bytes(2) }, "decrypt"],
        [keys.p521, { name: "ECDSA", namedCurve: "P-521", hash: "SHA-512" }, "sign"],
        [keys.ec, { name: "ECDH", namedCurve: "P-256" }, "deriveBits"],
        [keys.ed25519, { name: "Ed25519" }, "sign"],
        [keys.x25519, { name: "X25519" }, "deriveBits"],
      ].map(async ([pem, algorithm, use]) => {
        const usages = [[use], { sign: ["verify"], decrypt: ["encrypt"], deriveBits: [] }[use]];
        const known = await pair(pem, algorithm, usages);
        const fresh = await subtle.generateKey(
          { ...algorithm, modulusLength: 512, publicExponent: new Uint8Array([1, 0, 1]) },
          false,
          usages.flat(),
        );
        return [
          await forms(known.privateKey, ["pkcs8", "jwk"]),
          await forms(known.publicKey, ["spki", "jwk", ...(pem === keys.rsa ? [] : ["raw"])]),
          await uses[use](algorithm, known),
          Object.entries(fresh)
            .sort()
            .map(([name, key]) => [name, key.type, key.extractable, key.usages, key.algorithm]),
        ];
      }),
    );
  },

  "subtle: errors": async (require, keys) => {
    const { subtle } = crypto;
    const aes = await subtle.importKey("raw", bytes(16), "AES-GCM", true, ["encrypt"]);
    const jwk = await subtle.exportKey("jwk", aes);
    const ec = require("crypto").createPublicKey(keys.ec);
    const point = ec.export({ format: "jwk" });
    const p256 = { name: "ECDSA", namedCurve: "P-256" };
    const outcomes = await each(
      () => subtle.digest("SHA-256", "text"),
      () => subtle.digest({}, bytes(1)),
      () => subtle.importKey("pem", bytes(16), "AES-GCM", true, ["encrypt"]),
      () => subtle.importKey("raw", bytes(15), "AES-GCM", true, ["encrypt"]),
      ...[[], ["sign"], ["fly"]].map(
        (usages) => () => subtle.importKey("raw", bytes(16), "AES-GCM", true, usages),
      ),
      () => subtle.importKey("spki", bytes(16), "AES-GCM", true, ["encrypt"]),
      () => subtle.importKey("raw", bytes(16), "PBKDF2", true, ["deriveBits"]),
      () => subtle.importKey("raw", bytes(0), { name: "HMAC", hash: "SHA-1" }, true, ["sign"]),
      () => subtle.importKey("raw", bytes(1), "HMAC", true, ["sign"]),
      ...[{ kty: "RSA" }, { alg: "A256GCM" }, { use: "sig" }, { ext: false }, { key_ops: ["decrypt"] }].map(
        (change) => () => subtle.importKey("jwk", { ...jwk, ...change }, "AES-GCM", true, ["encrypt"]),
      ),
      () => subtle.importKey("jwk", point, { ...p256, namedCurve: "P-384" }, true, []),
      () => subtle.importKey("jwk", point, p256, true, ["sign"]),
      () => subtle.importKey("jwk", { ...point, y: point.x }, p256, true, []),
      () => subtle.importKey("raw", bytes(65), p256, true, []),
      () => subtle.importKey("spki", ec.export({ format: "der", type: "spki" }), "Ed25519", true, []),
      () => subtle.generateKey({ ...p256, namedCurve: "P-1" }, true, ["sign"]),
      () => subtle.generateKey(p256, true, ["verify"]),
      () => subtle.generateKey({ name: "AES-CBC", length: 100 }, true, ["encrypt"]),
      () => subtle.decrypt({ name: "AES-GCM", iv: bytes(12) }, aes, bytes(20)),
      () => subtle.encrypt({ name: "AES-CBC", iv: bytes(16) }, aes, bytes(20)),
      () => subtle.encrypt({ name: "AES-GCM", iv: bytes(12), tagLength: 8 }, aes, bytes(20)),
      () => subtle.encrypt({ name: "AES-GCM", iv: bytes(12) }, {}, bytes(20)),
      () => new CryptoKey(),
    );
    return outcomes.map(({ thrown }) => thrown);
  },
};
