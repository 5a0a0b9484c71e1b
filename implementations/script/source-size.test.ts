import { expect, test } from "vitest";
import { check } from "../../dist/runtime/core/domain/check.js";
import { component, source } from "../../test/support/domain.js";

async function problemsOf(components, files, trust = "untrusted") {
  const options = { trust, limits: { sourceSize: 1000 }, skipsStart: true };
  return (await check(source(components, files), options)).problems.map(({ messageId }) => messageId);
}

test.each(["js", "py", "rb"])("a lone %s script is within sourceSize", async (language) => {
  const file = `c.${language}`;
  const inline = `<component name="C"><implementation.script language="${language}">${"é".repeat(501)}</implementation.script></component>`;
  expect(await problemsOf([component("C", file)], { [file]: "1".repeat(1000) })).toEqual([]);
  expect(await problemsOf([inline], {})).toEqual(["CompileLimitExceeded"]);
  // Were it read, it would be reported as undecodable.
  for (const trust of ["trusted", "untrusted"])
    expect(await problemsOf([component("C", file)], { [file]: Buffer.alloc(1001, 0xc3) }, trust)).toEqual([
      "CompileLimitExceeded",
    ]);
});

test.each([
  ["py", "import b"],
  ["rb", 'require "b"'],
])("a %s script counts together with its imports", async (language, line) => {
  const padding = `\n#${"x".repeat(600)}`;
  const files = { [`c.${language}`]: line + padding, [`b.${language}`]: padding };
  expect(await problemsOf([component("C", `c.${language}`)], files)).toEqual(["CompileLimitExceeded"]);
});
