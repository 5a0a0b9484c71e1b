import { describe, expect, test } from "vitest";
import { rejection, start } from "../support/domain.js";

const EXTENSION = {
  "META-INF/services/pienza.PolicyProvider": "policy.ts;qname=urn:x#traced",
  "policy.ts": `export default { resolve: ({ name }) => ({
    interceptors: [{ module: new URL("./trace.ts", import.meta.url).href, settings: name }] }) };`,
  "trace.ts": `export default (name, { side, component, log }) => (call) => {
    const tag = component + "." + side;
    if (call.args[0].startsWith("refuse " + tag)) throw new RangeError(tag + " refuses");
    const user = call.headers?.context?.user;
    if (tag === "Front.reference") call.headers = { ...call.headers, context: { user: "u1" } };
    call.args = [call.args[0] + " >" + tag + (user ? "(" + user + ")" : "")];
    return {
      onValue: (value) => value + " <" + tag,
      onError(error) { log("saw " + error.message); return error; },
    };
  };`,
};

const FILES = {
  ...EXTENSION,
  "relay.ts": `import { Reference } from "pienza";
    export class Relay {
      @Reference() next: any;
      async say(text: string) { await new Promise((done) => setTimeout(done, 1)); return this.next.say(text); }
    }`,
  "end.ts": "export class End { say(text: string) { return text; } }",
  "relay.js": "function say(text) { return next.say(text); }",
  "end.js": "function say(text) { return text; }",
  "relay.py": "def say(text):\n    return next.say(text)\n",
  "end.py": "def say(text):\n    return text\n",
};

const TRACED = 'xmlns:x="urn:x" requires="x:traced"';

describe.each([
  ["ts", 'mode="inline"'],
  ["ts", 'mode="worker"'],
  ["ts", 'mode="worker" process="true"'],
  ["ts", 'mode="sandbox"'],
  ["js", 'mode="sandbox"'],
  ["js", 'group="one"'],
  ["py", 'mode="sandbox"'],
])("%s with %s", (language, isolate) => {
  const part = (name, file, body) => `<component name="${name}">
    ${language === "ts" ? `<p:implementation.ts module="${file}.ts"/>` : `<implementation.script script="${file}.${language}"/>`}
    <p:isolate ${isolate}/>${body}</component>`;

  test("interceptors see calls, results and refusals on both sides, and context travels on", async () => {
    const { service, logs } = await start(
      [
        part("Front", "relay", `<reference name="next" target="Middle" ${TRACED}/>`),
        part("Middle", "relay", '<reference name="next" target="Back"/>'),
        part("Back", "end", `<service name="End" ${TRACED}/>`),
      ],
      FILES,
    );
    const front = service("Front");
    expect(await front.say("hi")).toMatch(
      /^hi >Front.reference .*>Back.service\(u1\) <Back.service .*<Front.reference$/,
    );
    expect(await service("Back").say("hi")).toBe("hi >Back.service <Back.service");
    for (const tag of ["Front.reference", "Back.service"]) {
      expect(await rejection(front.say(`refuse ${tag}`))).toMatchObject({
        name: "RangeError",
        message: `${tag} refuses`,
      });
    }
    await expect
      .poll(() => logs)
      .toContainEqual({ component: "Front", stream: "stderr", text: "saw Back.service refuses" });
  });
});
