import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";

const run = promisify(execFile);

async function kibibytes(pid: number): Promise<string | undefined> {
  if (process.platform === "linux") {
    return /^VmRSS:\s*(\d+)/m.exec(await readFile(`/proc/${pid}/status`, "utf8"))?.[1];
  }
  if (process.platform !== "win32") return (await run("ps", ["-o", "rss=", "-p", String(pid)])).stdout;
  const { stdout } = await run("tasklist", ["/fi", `pid eq ${pid}`, "/fo", "csv", "/nh"], {
    windowsHide: true,
  });
  return /"([^"]*)"\s*$/.exec(stdout)?.[1]?.replace(/\D/g, "");
}

/** The bytes that the processes hold together. One that has ended holds none. */
export async function residentMemory(pids: readonly number[]): Promise<number> {
  const sizes = await Promise.all(pids.map((pid) => kibibytes(pid).catch(() => undefined)));
  return sizes.reduce((sum, size) => sum + Number(size ?? 0) * 1024, 0);
}
