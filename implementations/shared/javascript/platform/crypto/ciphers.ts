import type { CipherGCM, CipherGCMTypes, DecipherGCM } from "node:crypto";
import { atMost, bytesOf, optionsOf, settingOf, textOf } from "../arguments.js";
import type { Requester } from "../contract.js";
import { listOf, messageOf, nodeCrypto, parameterOf } from "./checks.js";
import type { CipherResult, CipherSettings } from "./contract.js";

/** The ciphers that are fast, and whose output does not depend on how their input is split. */
export const CIPHERS =
  /^(aes-?(128|192|256)|aes-(128|192|256)-(cbc|cfb|ctr|ecb|gcm|ofb)|(id-)?aes(128|192|256)-(gcm|wrap)|chacha20(-poly1305)?)$/i;

const MOST_WRAPPED_KEYS = 256;

/** Each piece is wrapped by itself, and each of its blocks goes through the cipher six times. */
function keysToWrap(input: unknown): Buffer[] {
  atMost(listOf(input).length, MOST_WRAPPED_KEYS, "updates of a key wrap");
  return listOf(input).map(parameterOf);
}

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
  const message = messageOf(input);
  atMost(
    message.length,
    Math.floor(limits.memory / 3),
    "bytes in one cipher, which is a third of its memory limit",
  );
  const data = /wrap/i.test(algorithm) ? keysToWrap(input) : [message];
  const cipher = (settings.isDecrypting ? createDecipheriv : createCipheriv)(
    algorithm as CipherGCMTypes,
    parameterOf(settings.key),
    (settings.iv === null ? null : parameterOf(settings.iv)) as Buffer,
    optionsOf(settings, ["authTagLength"]),
  ) as CipherGCM & DecipherGCM;
  if (settings.isUnpadded) cipher.setAutoPadding(false);
  if (settings.authTag) cipher.setAuthTag(bytesOf(settings.authTag));
  if (settings.aad?.length) cipher.setAAD(messageOf(settings.aad));
  const outputs = data.map((chunk) => cipher.update(chunk));
  if (isFinal) outputs.push(cipher.final());
  const output = Buffer.concat(outputs).subarray(Number(settingOf(given)));
  return isFinal && !settings.isDecrypting && /gcm|poly/i.test(algorithm)
    ? [output, cipher.getAuthTag()]
    : [output];
}
