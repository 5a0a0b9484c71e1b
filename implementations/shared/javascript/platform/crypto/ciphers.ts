import type { CipherGCM, CipherGCMTypes, DecipherGCM } from "node:crypto";
import { atMost, bytesOf, textOf } from "../arguments.js";
import type { Requester } from "../contract.js";
import { chunksOf, nodeCrypto, optionsOf, parameterOf } from "./checks.js";
import type { CipherResult, CipherSettings } from "./contract.js";

/** The ciphers that are fast, and whose output does not depend on how their input is split. */
export const CIPHERS =
  /^(aes-?(128|192|256)|aes-(128|192|256)-(cbc|cfb|ctr|ecb|gcm|ofb)|(id-)?aes(128|192|256)-(gcm|wrap)|chacha20(-poly1305)?)$/i;

/** Runs a cipher from its start. The guest has had the first `given` bytes of the output already. */
export function runCipher(
  { limits }: Requester,
  value: unknown,
  input: unknown,
  given: unknown,
  isFinal: unknown,
): CipherResult {
  const { createCipheriv, createDecipheriv, getCipherInfo } = nodeCrypto();
  const settings = value as CipherSettings;
  const algorithm = textOf(settings.algorithm, 100);
  if (!CIPHERS.test(algorithm) && getCipherInfo(algorithm))
    throw new Error(`A sandbox lacks the cipher ${algorithm}. Use one that crypto.getCiphers() lists.`);
  const chunks = chunksOf(input);
  const size = chunks.reduce((sum, { length }) => sum + length, 0);
  atMost(size, Math.floor(limits.memory / 3), "bytes in one cipher, which is a third of its memory limit");
  // Each of a key wrap's blocks goes through the cipher six times.
  const data = /wrap/i.test(algorithm) ? chunks.map(parameterOf) : chunks;
  const cipher = (settings.isDecrypting ? createDecipheriv : createCipheriv)(
    algorithm as CipherGCMTypes,
    parameterOf(settings.key),
    (settings.iv === null ? null : parameterOf(settings.iv)) as Buffer,
    optionsOf(settings, ["authTagLength"]),
  ) as CipherGCM & DecipherGCM;
  if (settings.isUnpadded) cipher.setAutoPadding(false);
  if (settings.authTag) cipher.setAuthTag(bytesOf(settings.authTag));
  for (const aad of chunksOf(settings.aad ?? [])) cipher.setAAD(aad);
  const outputs = data.map((chunk) => cipher.update(chunk));
  if (isFinal) outputs.push(cipher.final());
  const output = Buffer.concat(outputs).subarray(Number(given));
  return isFinal && !settings.isDecrypting && /gcm|poly/i.test(algorithm)
    ? [output, cipher.getAuthTag()]
    : [output];
}
