// A thread of the compiler's process, whose main thread may be stuck in a parse when the host dies.
import { workerData } from "node:worker_threads";

setInterval(() => {
  if (process.ppid !== workerData) process.kill(-process.pid, "SIGKILL");
}, 500);
