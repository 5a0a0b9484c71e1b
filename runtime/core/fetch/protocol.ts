// What a sandbox and the host say to each other about HTTP requests. It is plain data, the same in every language.

export type HeaderList = [name: string, value: string][];

export interface FetchRequest {
  readonly url: string;
  readonly method: string;
  readonly headers: HeaderList;
  readonly body: Uint8Array<ArrayBuffer> | null;
  readonly redirect: "follow" | "manual" | "error";
  /**
   * Milliseconds that the whole request may take, after which it fails with the code ETIMEDOUT. It is for a
   * guest that blocks while it waits, and so cannot cancel.
   */
  readonly timeout?: number | null;
  /** The same for each wait: for the head, and for each piece of the body. */
  readonly idleTimeout?: number | null;
}

export interface ResponseHead {
  /** After any redirects, and without a fragment. */
  readonly url: string;
  readonly redirected: boolean;
  readonly status: number;
  readonly statusText: string;
  readonly headers: HeaderList;
  /** If so, the request stays open until its body is read to the end, or it is cancelled. */
  readonly hasBody: boolean;
}

/** It says nothing of the host. */
export interface FetchFailure {
  readonly reason: string;
  /** Present if the network failed, as with ECONNREFUSED. Absent if a rule or a limit refused the request. */
  readonly code: string | undefined;
}

/** A failure ends its request. */
export type FetchOutcome<Value> = { readonly value: Value } | { readonly failure: FetchFailure };

/** The operations that a guest may call. It numbers its own requests. */
export interface FetchOperations {
  open(id: number, request: FetchRequest): FetchOutcome<ResponseHead>;
  /** The next piece of the body, decompressed, or null after the last. */
  read(id: number): FetchOutcome<Uint8Array | null>;
  cancel(id: number): void;
}
