// Ids, hashes and tokens.
export default {
  uuid: `import { v4, v5, v7, version } from "uuid";
    return [v5("example.com", v5.DNS), version(v4()), version(v7()), v4() === v4()];`,
  nanoid: `import { customAlphabet, nanoid } from "nanoid";
    return [nanoid().length, nanoid() === nanoid(), /^[ab]{9}$/.test(customAlphabet("ab", 9)())];`,
  ulid: `import { decodeTime, ulid } from "ulid";
    return decodeTime(ulid(1469918176385));`,
  jose: `import { EncryptJWT, generateKeyPair, jwtDecrypt, jwtVerify, SignJWT } from "jose";
    const secret = new Uint8Array(32).fill(7), results = [await new SignJWT({ a: 1 }).setProtectedHeader({ alg: "HS256" }).sign(secret)];
    for (const alg of ["ES256", "RS256", "EdDSA"]) {
      const { publicKey, privateKey } = await generateKeyPair(alg);
      results.push((await jwtVerify(await new SignJWT({ alg }).setProtectedHeader({ alg }).sign(privateKey), publicKey)).payload);
    }
    return [results, (await jwtDecrypt(await new EncryptJWT({ b: 2 }).setProtectedHeader({ alg: "dir", enc: "A256GCM" }).encrypt(secret), secret)).payload];`,
  jsonwebtoken: `import jwt from "jsonwebtoken"; import { generateKeyPairSync } from "node:crypto";
    const token = jwt.sign({ a: 1, iat: 1 }, "secret"), { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
    const refusal = await new Promise((done) => jwt.verify(token, "wrong", (error) => done(error.message)));
    return [token, jwt.verify(token, "secret"), refusal, jwt.verify(jwt.sign({ iat: 2 }, privateKey, { algorithm: "ES256" }), publicKey)];`,
  bcryptjs: `import bcrypt from "bcryptjs";
    return [bcrypt.hashSync("pw", "$2b$04$abcdefghijklmnopqrstuu"), await bcrypt.compare("pw", await bcrypt.hash("pw", 4))];`,
  "crypto-js": `import CryptoJS from "crypto-js";
    return [CryptoJS.SHA256("a").toString(), CryptoJS.AES.decrypt(CryptoJS.AES.encrypt("hi", "key").toString(), "key").toString(CryptoJS.enc.Utf8)];`,
  "@noble/hashes": `import { blake3 } from "@noble/hashes/blake3.js"; import { bytesToHex, randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";
    return [bytesToHex(blake3(utf8ToBytes("é"))), randomBytes(9).length];`,
  tweetnacl: `import nacl from "tweetnacl";
    const key = nacl.randomBytes(32), nonce = nacl.randomBytes(24);
    return [...nacl.secretbox.open(nacl.secretbox(Uint8Array.of(1, 2), nonce, key), nonce, key)];`,
  "node-forge": `import forge from "node-forge";
    return [forge.md.sha256.create().update("a").digest().toHex(), forge.util.encode64(forge.pkcs5.pbkdf2("pw", "salt", 5, 16)), forge.random.getBytesSync(8).length];`,
  "object-hash": `import hash from "object-hash";
    return hash({ a: [1, "two", null], b: new Date(0), c: new Map([[1, 2]]) });`,
  otpauth: `import { TOTP } from "otpauth";
    return new TOTP({ secret: "JBSWY3DPEHPK3PXP" }).generate({ timestamp: 1e12 });`,
};
