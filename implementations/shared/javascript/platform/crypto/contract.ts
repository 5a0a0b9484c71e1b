// What the parts and the host's requests exchange. A key lives in the guest, and comes with each request.

export interface KeyDetails {
  modulusLength?: number;
  publicExponent?: bigint;
  namedCurve?: string;
}

export interface Key {
  readonly type: "secret" | "public" | "private";
  /** The secret itself, or DER in the form of SPKI or PKCS#8. */
  readonly bytes: Uint8Array;
  /** Node's `asymmetricKeyType`. */
  readonly kind?: string | undefined;
  readonly details?: KeyDetails | undefined;
}

/** Text stands for its UTF-8. */
export type Data = string | Uint8Array;

export interface CipherSettings {
  readonly algorithm: string;
  readonly isDecrypting: boolean;
  readonly key: Data;
  iv: Data | null;
  authTagLength?: number | undefined;
  authTag?: Uint8Array | undefined;
  aad?: Data[];
  isUnpadded?: boolean;
}

export type CipherResult = [output: Uint8Array, authTag?: Uint8Array];

/** The most random bytes that one request gives. */
export const MOST_RANDOM_BYTES = 65536;
