import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rejection, start } from "../../../../test/support/domain.js";
import { javaSide } from "./java.fixture.js";
import { jms, tuscany } from "./shop.fixture.js";

let java;
beforeAll(async () => void (java = await javaSide()));
afterAll(() => java?.close());

const FILES = {
  "clerk.ts": `
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    export default class Clerk {
      async onMessage(text) {
        console.log("began " + text);
        await sleep(text.startsWith("good") ? 400 : 20);
        this.misbehave(text);
        if (text === "hang") await new Promise(() => {});
        console.log("done " + text);
      }
      misbehave(how) {
        if (how === "exit") process.exit(1);
        while (how === "spin");
        for (const kept = []; how === "hog"; ) kept.push(new Array(1e5).fill(1));
      }
    }`,
  "clerk.js": `
    async function onMessage(text) {
      console.log("began " + text);
      await new Promise((resolve) => setTimeout(resolve, text.startsWith("good") ? 400 : 20));
      misbehave(text);
      console.log("done " + text);
    }
    function misbehave(how) {
      while (how === "spin");
      for (const kept = []; how === "hog"; ) kept.push(new Array(1e5).fill(1));
    }`,
  "plod.js": `function onMessage(text) {
    console.log("began " + text);
    for (const end = Date.now() + 300; Date.now() < end; );
    console.log("done " + text);
  }`,
  "front.ts": `export default class Front {
    next: any;
    onMessage(text) { return this.next.onMessage(text).catch((cause) => { throw new Error("Not filed", { cause }); }); }
  }`,
  "crowd.ts": `
    let open, count = 0;
    const gate = new Promise((resolve) => (open = resolve));
    export default class Crowd {
      async onMessage(text) { if (++count === 16) open(); await gate; console.log("done " + text); }
    }`,
};

function clerk(name, file, queue, isolate = "") {
  const code = file.endsWith(".ts")
    ? `<p:implementation.ts module="${file}"/>`
    : `<implementation.script script="${file}"/>`;
  const service = queue
    ? `<service name="${name}">${jms(queue, tuscany("wireFormat.jmsText"))}</service>`
    : "";
  return `<component name="${name}">${code}${isolate && `<p:isolate ${isolate}/>`}${service}</component>`;
}

const good = (count) => Array.from({ length: count }, (_, index) => `good${index}`);

async function fill(texts) {
  const to = crypto.randomUUID();
  for (const text of texts) await java.send({ to, text });
  return to;
}

async function run(components, timeout = "1s") {
  const { service, logs } = await start(components, FILES, { jmsUrl: java.url, limits: { timeout } });
  const said = (word) => logs.flatMap(({ text }) => new RegExp(`^${word} (.*)`).exec(text)?.[1] ?? []);
  const expectOutcome = async (done, dead = []) => {
    const settled = () => new Set(said("done")).size + said("The message").length;
    await expect.poll(settled, { timeout: 90_000 }).toBeGreaterThanOrEqual(done.length + dead.length);
    const letters = [];
    while (letters.length < said("The message").length)
      letters.push((await java.receive("ActiveMQ.DLQ")).text);
    expect(letters).toEqual(dead);
    expect(new Set(said("done"))).toEqual(new Set(done));
  };
  return { service, said, expectOutcome };
}

describe("a message answers only for its own running", { timeout: 120_000 }, () => {
  test("a backlog uses up no deadline", async () => {
    const { said, expectOutcome } = await run([clerk("A", "plod.js", await fill(good(16)))], "700ms");
    await expectOutcome(good(16));
    expect(said("began")).toEqual(good(16));
  });

  test("healthy messages run together", async () => {
    const { expectOutcome } = await run([clerk("A", "crowd.ts", await fill(good(16)))], "20s");
    await expectOutcome(good(16));
  });

  test.each([
    ["exit", "clerk.ts", ""],
    ["exit", "clerk.ts", 'process="true"'],
    ["spin", "clerk.ts", ""],
    ["hang", "clerk.ts", ""],
    ["spin", "clerk.js", ""],
    ["hog", "clerk.js", 'memory="16MiB"'],
  ])("only the message that says %s is lost by %s %s", async (poison, file, isolate) => {
    const { expectOutcome } = await run([clerk("A", file, await fill([poison, ...good(4)]), isolate)]);
    await expectOutcome(good(4), [poison]);
  });

  test("poison for a component further on, whose failure comes back as a cause", async () => {
    const front = clerk("A", "front.ts", await fill(["exit", ...good(4)]));
    const { expectOutcome } = await run(
      [
        front.replace("</component>", '<reference name="next" target="B"/>$&'),
        clerk("B", "clerk.ts", undefined, 'group="b"'),
      ],
      "5s",
    );
    await expectOutcome(good(4), ["exit"]);
  });

  test("poison in another queue of the thread", async () => {
    const { expectOutcome } = await run([
      clerk("A", "clerk.ts", await fill(good(1))),
      clerk("B", "clerk.ts", await fill(["exit", "exit"])),
    ]);
    await expectOutcome(good(1), ["exit", "exit"]);
  });

  test.each([
    ["exit", "clerk.ts", "B"],
    ["exit", "clerk.ts", "A"],
    ["hog", "clerk.js", "A"],
  ])("another caller that says %s to %s, as %s", async (how, file, name) => {
    const queue = await fill([]);
    const memory = how === "hog" ? 'memory="16MiB"' : "";
    const { service, said, expectOutcome } = await run(
      [clerk("A", file, queue, memory), clerk("B", file)],
      "5s",
    );
    await java.send({ to: queue, text: "good0" });
    for (let round = 1; round <= 4; round++) {
      await expect.poll(() => said("began").length, { timeout: 20_000, interval: 10 }).toBe(round);
      await rejection(service(name).misbehave(how));
    }
    await expectOutcome(good(1));
  });
});
