// What the part for handles and streams, the glue and the host ask of each other.
import type { HandleKind } from "../../../../../runtime/internal/guest.js";

export const PASSING_PART = "passing/handles";

/** What stands for a handle on its way into the guest. */
export interface HandleNotice {
  readonly id: number;
  readonly kind: HandleKind;
  readonly name: string;
  /** Whether its calls give promises. */
  readonly isAsync: boolean;
}

/** In place of a kind: a handle that the guest holds, and passes on. */
export const HELD = "held";

/** Host functions. The guest numbers what it gives out, and the host what the guest holds. */
export interface PassingHost {
  releaseHandle(id: number): void;
  /** The guest's own that nothing leads to any more. */
  takeFreed(): number[] | undefined;
  /** Takes a copy of a stream's item. Gives true if no more are wanted for now. */
  emit(stream: number, item: unknown): true | undefined;
  endStream(stream: number, hasFailed: boolean, error: unknown): void;
}

/** What the glue gives the part. */
export interface PassingServices {
  readonly host: PassingHost & {
    callSync(target: number, operation: string, args: unknown[]): unknown;
    noSuchOperation(operation: string, known: string[]): Error;
  };
  send(target: number, operation: string, args: unknown[]): Promise<unknown>;
  /** To be called before code waits for the call that was entered, if that has no result to wait for. */
  follow(): void;
  /** `then`, at less cost. The reactions run for whichever call settled the promise. */
  react(promise: unknown, onValue: (value: unknown) => void, onError: (error: unknown) => void): void;
}

/** What the part gives the glue. */
export interface Passing {
  readonly api: { readonly byReference: unknown; readonly release: unknown };
  receive(notice: HandleNotice): object;
  /** Undefined unless the value crosses as a handle. `hold` must be kept until its message has been sent. */
  pass(value: object): [kind: HandleKind | typeof HELD, id: number, hold?: object] | undefined;
  /** Keeps `target`, and the handles that `copy` passes on, from ending until the result is called. */
  pin(target: number, copy: () => void): () => void;
  invoke(id: number, operation: string, args: unknown[]): unknown;
  produce(id: number): void;
  close(id: number, isBusy: boolean): unknown;
  /** Forgets what has been freed. With `sweeps`, it also releases the handles that have been dropped. */
  tidy(sweeps: boolean): void;
}
