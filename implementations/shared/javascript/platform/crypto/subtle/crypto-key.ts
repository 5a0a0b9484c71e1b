import { toText } from "../../objects.js";
import { coded, expose, illegalConstructor, isIterable, showAs } from "../../web/idl.js";
import type { Key } from "../contract.js";
import { keys } from "../shared.js";
import { fault, type Algorithm } from "./algorithms.js";

export interface KeyState {
  readonly key: Key;
  readonly algorithm: Algorithm;
  readonly extractable: boolean;
  readonly usages: string[];
}

const USAGES = ["encrypt", "decrypt", "sign", "verify", "deriveKey", "deriveBits", "wrapKey", "unwrapKey"];
const PUBLIC_USAGES = ["encrypt", "verify", "wrapKey"];

const states = new WeakMap<object, KeyState>();

export function stateOf(value: unknown): KeyState {
  const state = states.get(value as object);
  if (state) return state;
  throw coded(new TypeError("The key is not of type CryptoKey."), "ERR_INVALID_ARG_TYPE");
}

export class CryptoKey {
  constructor() {
    throw illegalConstructor();
  }

  get type(): string {
    return stateOf(this).key.type;
  }

  get extractable(): boolean {
    return stateOf(this).extractable;
  }

  get algorithm(): Algorithm {
    return stateOf(this).algorithm;
  }

  get usages(): string[] {
    return stateOf(this).usages;
  }
}

expose({ CryptoKey });
showAs(CryptoKey, ["type", "extractable", "algorithm", "usages"]);

export function toUsages(value: unknown): string[] {
  if (!isIterable(value))
    throw coded(new TypeError("The usages must be a sequence."), "ERR_INVALID_ARG_TYPE");
  const usages = [...new Set(Array.from(value, toText))];
  const unknown = usages.find((usage) => !USAGES.includes(usage));
  if (unknown === undefined) return usages;
  throw coded(
    new TypeError(`'${unknown}' is not a valid enum value of type KeyUsage.`),
    "ERR_INVALID_ARG_VALUE",
  );
}

export function usagesOf(name: string): string[] {
  if (name === "AES-KW") return ["wrapKey", "unwrapKey"];
  if (/^AES|OAEP/.test(name)) return ["encrypt", "decrypt", "wrapKey", "unwrapKey"];
  return /KDF|ECDH|^X/.test(name) ? ["deriveKey", "deriveBits"] : ["sign", "verify"];
}

/** Those of the usages that a key of this type can have. */
export const usagesFor = (type: Key["type"], usages: string[]): string[] =>
  usages.filter((usage) => type === "secret" || PUBLIC_USAGES.includes(usage) === (type === "public"));

export function checkUsages(name: string, usages: string[], allowed = usagesOf(name)): void {
  if (usages.some((usage) => !allowed.includes(usage)))
    throw fault("Syntax", `Unsupported key usage for a ${name} key`);
}

export function createKey(state: KeyState): CryptoKey {
  const { key, algorithm, usages } = state;
  checkUsages(algorithm.name, usages, usagesFor(key.type, usagesOf(algorithm.name)));
  if (key.type !== "public" && usages.length === 0)
    throw fault("Syntax", `Usages cannot be empty when creating a ${key.type} key.`);
  const created = Object.create(CryptoKey.prototype) as CryptoKey;
  states.set(created, state);
  keys.set(created, key);
  return created;
}
