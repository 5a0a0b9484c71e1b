import { byReference } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { rejection } from "../../../test/support/domain.js";
import { serve } from "../../../test/support/web.js";

const FILES = {
  "far.ts": `
    import { byReference } from "pienza";
    export default class Far {
      give(kind: string): unknown {
        return kind === "stream" ? (function* () { yield 1; })() : { on: byReference(() => 1) };
      }
      take(value: unknown): void {}
    }`,
  "near.ts": `
    import { Reference, release } from "pienza";
    export default class Near {
      @Reference() far;
      give(kind) { return this.far.give(kind); }
      take(value) { return this.far.take(value).finally(() => release(value)); }
    }`,
};
const BINDINGS = ["binding.jsonrpc", "binding.ws"];

const inline = (name, module, children) =>
  `<component name="${name}"><p:implementation.ts module="${module}"/>${children}<p:isolate mode="inline"/></component>`;

let domain;
beforeAll(async () => {
  const components = BINDINGS.flatMap((binding, index) => [
    inline(`Far${index}`, "far.ts", `<service name="Far"><${binding}/></service>`),
    inline(`Near${index}`, "near.ts", `<reference name="far" target="Far${index}"><${binding}/></reference>`),
  ]);
  domain = await serve(components, FILES);
});
afterAll(() => domain?.close());

const nearOf = (binding) => domain.getService(`Near${BINDINGS.indexOf(binding)}`);
const refusalBy = (binding) => new RegExp(`${binding}.* cannot carry a handle or a stream. Send plain data`);

test.each(BINDINGS)("%s refuses them in a service's result, and tells the client", async (binding) => {
  for (const kind of ["stream", "function"])
    expect((await rejection(nearOf(binding).give(kind))).message).toMatch(refusalBy(binding));
  await expect.poll(() => domain.stats().handles).toBe(0);
});

test.each(BINDINGS)("%s refuses them in a reference's argument", async (binding) => {
  for (const value of [ReadableStream.from([1]), byReference(() => 1)]) {
    expect(await rejection(nearOf(binding).take(value))).toMatchObject({
      code: "BAD_VALUE",
      message: expect.stringMatching(refusalBy(binding)),
    });
  }
  await expect.poll(() => domain.stats().handles).toBe(0);
});
