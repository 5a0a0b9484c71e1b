import type { ProgramCall } from "../../../javascript/program.js";
import type { Component } from "../injector.js";
import { callMethod, isThenable, type Lifecycle } from "../lifecycle.js";
import { isStreamResult, OpenStream } from "./open-stream.js";
import type { ScopeContainer } from "./scope-container.js";

export class StatelessScope implements ScopeContainer {
  constructor(private readonly lifecycle: Lifecycle) {}

  invoke(call: ProgramCall): unknown {
    const { operation, args } = call;
    if (this.lifecycle.isPlain) return callMethod(this.lifecycle.construct(call), operation, args);
    const started = this.lifecycle.start(call);
    return started instanceof Promise
      ? started.then(({ instance }) => this.serve(instance, operation, args))
      : this.serve(started.instance, operation, args);
  }

  stop(): Promise<void> {
    return Promise.resolve();
  }

  private serve(instance: Component, operation: string, args: unknown[]): unknown {
    return thenDestroy(
      () => callMethod(instance, operation, args),
      () => this.lifecycle.destroy(instance),
    );
  }
}

type Destroy = () => Promise<unknown> | undefined;

/** Destroys an instance after its call, even a failed one, or after the stream that it gives. It makes a promise only if either of them does. */
export function thenDestroy(serve: () => unknown, destroy: Destroy): unknown {
  let result: unknown;
  try {
    result = serve();
  } catch (error) {
    return destroyAndThrow(destroy, error);
  }
  if (isThenable(result)) return destroyAfter(result, destroy);
  if (isStreamResult(result)) return new OpenStream(result, destroy);
  const ending = destroy();
  return ending ? returnAfter(ending, result) : result;
}

async function destroyAfter(pending: PromiseLike<unknown>, destroy: Destroy): Promise<unknown> {
  let result: unknown;
  try {
    result = await pending;
  } catch (error) {
    return destroyAndThrow(destroy, error);
  }
  if (isStreamResult(result)) return new OpenStream(result, destroy);
  await destroy();
  return result;
}

async function destroyAndThrow(destroy: Destroy, error: unknown): Promise<never> {
  try {
    await destroy();
  } catch (second) {
    // The caller needs the first error more.
    console.error("@Destroy failed after a failed call:", second);
  }
  throw error;
}

async function returnAfter(pending: Promise<unknown>, result: unknown): Promise<unknown> {
  await pending;
  return result;
}
