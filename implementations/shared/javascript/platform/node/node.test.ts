import { beforeAll, expect, it } from "vitest";
import { loadScript } from "../../../../../test/support/javascript-instance.js";
import { CASES, PRELUDE } from "./cases.fixture.js";

const inNode = new Function(`${PRELUDE}; return run;`)();

let guest;
beforeAll(async () => {
  guest = await loadScript(PRELUDE);
});

it.each(Object.entries(CASES))("%s: as in Node", async (_, action) => {
  expect(guest.call("run", `${action}`)).toEqual(await inNode(`${action}`));
});
