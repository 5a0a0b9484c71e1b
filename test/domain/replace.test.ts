import { expect, test } from "vitest";
import { component, rejection, start } from "../support/domain.js";

const components = [
  component("Front", "front.js", { references: { back: "Back" } }),
  component("Back", "back.js", { isolate: { workers: 2, process: true } }),
];
const files = {
  "front.js": "function ask(n) { return back.twice(n) + 1; }",
  "back.js": "throw new Error('ran');",
};

test.each([{}, { trust: "untrusted" }, { process: true }])(
  "a fake serves a sandbox, with %o",
  async (options) => {
    const { domain, service } = await start(components, files, {
      ...options,
      replace: { Back: { twice: (n) => 2 * n } },
    });
    expect(await service("Front").ask(4)).toBe(9);
    expect(await domain.update()).toEqual([]);
    expect(await service("Back").twice(1)).toBe(2);
  },
);

test("a fake sees values, whichever databinding its component uses", async () => {
  const json = (xml, member) => xml.replace("</component>", `<${member} p:databinding="json"/></component>`);
  const { service } = await start(
    [
      json(component("Front", "front.js"), 'reference name="back" target="Back"'),
      json(component("Back", "back.js"), 'service name="Back"'),
    ],
    { ...files, "front.js": `function ask() { return back.twice('{"n":4}'); }` },
    { replace: { Back: { twice: ({ n }) => ({ n: 2 * n }) } } },
  );
  expect(await service("Front").ask()).toBe('{"n":8}');
});

test("a misspelt name or a fake that is no object is refused", async () => {
  const error = await rejection(start(components, files, { replace: { Bock: {} } }));
  expect(error).toMatchObject({ code: "NO_SUCH_SERVICE", message: expect.stringContaining('"Back"') });
  await expect(start(components, files, { replace: { Back: () => 1 } })).rejects.toThrow('"replace" must be');
});
