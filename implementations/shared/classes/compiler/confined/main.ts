// The process that parses and bundles untrusted sources. It asks its parent for every file.
import type { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { Worker } from "node:worker_threads";
import { STOP_SIGNALS } from "../../../../../runtime/internal/signals.js";
import type { Files } from "../../sources/files.js";
import { runJob } from "../run-job.js";
import type { FileRequest, FromCompiler, ToCompiler } from "./protocol.js";

const waiting = new Map<number, (value: unknown) => void>();
let lastId = 0;

function send(message: FromCompiler): void {
  process.send?.(message);
}

function ask<Answer>(request: FileRequest): Promise<Answer> {
  return new Promise((resolve) => {
    waiting.set(++lastId, resolve as (value: unknown) => void);
    send({ kind: "ask", id: lastId, request });
  });
}

const files: Files = {
  isTrusted: false,
  list: (prefix) => ask({ kind: "list", prefix }),
  find: (paths) => ask({ kind: "find", paths }),
  read: (path) => ask({ kind: "read", path }),
};

// esbuild works in a process of its own, whose memory counts too.
subscribe("child_process", (event) => {
  const child = (event as { process: ChildProcess }).process;
  child.once("spawn", () => {
    if (child.pid !== undefined) send({ kind: "spawned", pid: child.pid });
  });
});

process.on("message", (message: ToCompiler) => {
  if (message.kind === "job") {
    // A rejection ends the process, which the parent reports.
    void runJob(message.job, files).then((outcome) => send({ kind: "done", outcome }));
  } else {
    waiting.get(message.id)?.(message.value);
    waiting.delete(message.id);
  }
});

// A service manager signals every process of the service, and the parent may still need this one.
for (const signal of STOP_SIGNALS) process.on(signal, () => undefined);
// Windows ends a process with its parent.
if (process.platform !== "win32") {
  process.on("disconnect", () => process.kill(-process.pid, "SIGKILL"));
  new Worker(new URL("./orphan-guard.js", import.meta.url), { workerData: process.ppid }).unref();
}
send({ kind: "ready" });
