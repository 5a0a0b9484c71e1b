// Every value here is fixed, and none is the host's. `typeof process` loads this part, so it is kept small.
import type { EventEmitter } from "node:events";
import { builtIn, nextTick, now, write } from "../kit.js";
import type { Callable } from "./errors.js";
import { unavailable, withLazy } from "./exports.js";

const EMITTER_METHODS = `on off once addListener removeListener removeAllListeners prependListener prependOnceListener
  emit listeners rawListeners listenerCount eventNames setMaxListeners getMaxListeners`;

const streams = () => builtIn("stream") as typeof import("node:stream");
const nanoseconds = () => Math.round(now() * 1e6);

function hrtime([seconds, rest] = [0, 0]): [number, number] {
  const elapsed = nanoseconds() - seconds * 1e9 - rest;
  return [Math.floor(elapsed / 1e9), elapsed % 1e9];
}
hrtime.bigint = () => BigInt(nanoseconds());

function emitWarning(warning: string | Error, type?: unknown, code?: unknown): void {
  const options = (typeof type === "object" ? type : { type, code }) as Record<string, unknown> | null;
  const error: Error & { code?: string; detail?: string } =
    typeof warning === "string" ? new Error(warning) : warning;
  if (error !== warning) {
    error.name = typeof options?.type === "string" ? options.type : "Warning";
    if (typeof options?.code === "string") error.code = options.code;
    if (typeof options?.detail === "string") error.detail = options.detail;
  }
  if (error.name === "DeprecationWarning" && "noDeprecation" in process && process.noDeprecation) return;
  nextTick(() => {
    write(
      true,
      `${error.code ? `[${error.code}] ` : ""}${String(error)}\n${error.detail ? `${error.detail}\n` : ""}`,
    );
    if ("_events" in process) (process as unknown as EventEmitter).emit("warning", error);
  });
}

/** Many packages only read `isTTY` or call `write`, so streams load when more is asked for. */
function logStream(fd: number): object {
  const plain = {
    fd,
    write(chunk: unknown, encoding?: unknown, done?: unknown): boolean {
      const isText = typeof chunk === "string" && typeof encoding !== "string";
      write(fd === 2, isText ? chunk : Buffer.from(chunk as string, encoding as BufferEncoding).toString());
      const callback = typeof encoding === "function" ? encoding : done;
      if (typeof callback === "function") nextTick(callback);
      return true;
    },
    isTTY: undefined,
    columns: undefined,
    rows: undefined,
  };
  let stream: object | undefined;
  const whole = () =>
    (stream ??= new (streams().Writable)({ write: (chunk, _, done) => plain.write(chunk, done) }));
  const rest = new Proxy(
    {},
    { get: (_, key, self): unknown => Reflect.get(whole(), key, self), getPrototypeOf: whole },
  );
  return Object.setPrototypeOf(plain, rest) as object;
}

export const process: object = withLazy(
  {
    title: "pienza",
    // Packages compare the version to learn which features they may use. They take `versions.node`, or the lack of
    // `browser`, to mean that there are files.
    version: "v22.12.0",
    versions: {},
    browser: true,
    platform: "linux",
    arch: "wasm32",
    pid: 1,
    ppid: 0,
    argv: ["pienza"],
    argv0: "pienza",
    execArgv: [],
    execPath: "/pienza",
    features: {},
    env: { NODE_ENV: "production" },
    cwd: () => "/",
    umask: () => 0o22,
    uptime: () => now() / 1000,
    hrtime,
    nextTick,
    emitWarning,
    getBuiltinModule: builtIn,
    ...unavailable("process", "exit abort kill chdir binding dlopen memoryUsage cpuUsage resourceUsage"),
  },
  {
    stdin: () => Object.assign(streams().Readable.from([], { objectMode: false }), { fd: 0 }),
    stdout: () => logStream(1),
    stderr: () => logStream(2),
  },
);

for (const name of EMITTER_METHODS.split(/\s+/)) {
  Reflect.set(process, name, (...args: unknown[]) => {
    const { prototype } = builtIn("events") as { prototype: Record<string, Callable> };
    return prototype[name]?.apply(process, args);
  });
}
