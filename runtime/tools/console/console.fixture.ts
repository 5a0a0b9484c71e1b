import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { spawnPienza } from "../../../test/support/command.js";
import { component, composite } from "../../../test/support/domain.js";

export const MARKUP = `<img src=x onerror="document.title='hit'"></script>&amp;`;

export const COMPONENTS = [
  component("Shop", "shop.js", { references: { tax: "Tax" }, properties: { currency: "EUR" } }),
  component("Tax", "tax.ts", { isolate: { mode: "sandbox", timeout: "500ms" } }),
];

const FILES = {
  "shop.js": `console.log("open for business");
    function gross(net) { return net + tax.on(net); }
    function say(text) { console.error(text); return text; }
    function refuse(text) { throw new RangeError(text); }`,
  "tax.ts": "export default class Tax { on(net: number) { return net / 5; } spin() { for (;;); } }",
};

/** Starts `pienza run` on a folder of its own, and waits until it is ready or has exited. */
export async function runShop(...flags) {
  const folder = await mkdtemp(join(tmpdir(), "pienza-console-"));
  const write = (name, text) => writeFile(join(folder, name), text);
  for (const file of Object.entries({ ...FILES, "Shop.composite": composite(...COMPONENTS) }))
    await write(...file);
  const child = spawnPienza(["run", folder, ...flags]);
  const exited = once(child, "close");
  let stderr = "";
  child.stderr.on("data", (chunk) => (stderr += chunk));
  const lines = [];
  for await (const line of createInterface(child.stdout))
    if (lines.push(line) && line.startsWith("ready")) break;
  child.stdout.resume();
  async function stop() {
    if (lines.length > 0) child.kill("SIGTERM");
    const [status] = await exited;
    await rm(folder, { recursive: true, force: true });
    return { status, stderr };
  }
  return {
    lines,
    url: lines.find((line) => line.startsWith("console "))?.slice("console ".length),
    write,
    stop,
  };
}
