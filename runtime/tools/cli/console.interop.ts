import { expect, onTestFinished, test } from "vitest";
import { COMMAND } from "../../../test/support/command.js";
import { component, source } from "../../../test/support/domain.js";
import { launch } from "../../../test/support/nats.js";
import { post } from "../../../test/support/web.js";
import { folder } from "../../core/contribution/files.fixture.js";

const ROWS = `import { byReference } from "pienza";
export default class Rows {
  *count(last: number) { for (let row = 1; row <= last; row++) yield row; }
  *broken() { yield 1; throw new RangeError("dry"); }
  async *stalls() { yield 1; await new Promise(() => {}); }
  handle() { return byReference({ open() {} }); }
}`;

test("the console shows a stream an item a line, and ends one that goes on", async () => {
  const { files } = source([component("Rows", "rows.ts")], { "rows.ts": ROWS });
  const args = [COMMAND, "run", folder(files), "--console"];
  const running = await launch(process.execPath, args, /^console (\S+)\nready/m);
  onTestFinished(() => running.stop());
  const url = new URL(running.match[1]);
  const lines = async (operation, args = "") => {
    const authorization = `Bearer ${url.hash.slice(1)}`;
    const reply = await post(new URL("/call", url), { service: "Rows", operation, args }, { authorization });
    return reply.json.text.split("\n");
  };
  const cut = expect.stringContaining("ended early");
  expect(await lines("count", "3")).toEqual(["1", "2", "3"]);
  expect((await lines("count", "1e15")).slice(99)).toEqual(["100", cut]);
  expect(await lines("stalls")).toEqual(["1", cut]);
  expect((await lines("broken")).slice(0, 2)).toEqual(["1", expect.stringContaining("RangeError: dry")]);
  expect(await lines("handle")).toEqual(['{"$handle":"object"}']);
});
