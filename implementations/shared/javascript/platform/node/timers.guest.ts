import { aborted } from "./errors.js";

type Options = { signal?: AbortSignal };

/** `start` gives what cancels it. */
function wait<Value>(
  start: (done: () => void) => () => void,
  value: Value,
  { signal }: Options = {},
): Promise<Value> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw aborted(signal.reason);
    const abort = () => {
      cancel();
      reject(aborted(signal?.reason));
    };
    const cancel = start(() => {
      signal?.removeEventListener("abort", abort);
      resolve(value);
    });
    signal?.addEventListener("abort", abort, { once: true });
  });
}

const after = (ms?: number, value?: unknown, options?: Options) =>
  wait((done) => clearTimeout.bind(null, setTimeout(done, ms)), value, options);

const soon = (value?: unknown, options?: Options) =>
  wait((done) => clearImmediate.bind(null, setImmediate(done)), value, options);

async function* every(ms?: number, value?: unknown, options?: Options): AsyncGenerator {
  let due = 0;
  let wake = () => {};
  const interval = setInterval(() => {
    due++;
    wake();
  }, ms);
  const stop = () => clearInterval(interval);
  const untilDue = (done: () => void) => {
    wake = done;
    if (due > 0) queueMicrotask(done);
    return stop;
  };
  try {
    for (; ; due--) yield await wait(untilDue, value, options);
  } finally {
    stop();
  }
}

export const promises = {
  setTimeout: after,
  setImmediate: soon,
  setInterval: every,
  scheduler: { wait: (ms: number, options?: Options) => after(ms, undefined, options), yield: () => soon() },
};

export const timers = {
  setTimeout,
  clearTimeout,
  setImmediate,
  clearImmediate,
  setInterval,
  clearInterval,
  promises,
};
