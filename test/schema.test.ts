import { readFileSync } from "node:fs";
import { XmlDocument, XsdValidator } from "libxml2-wasm";
import { expect, test } from "vitest";
import { assemble } from "../runtime/core/assembly/assemble.js";
import { ExtensionPointRegistry } from "../runtime/core/extensions/registry.js";
import { resolveLimits } from "../runtime/core/limits/limits.js";
import { ProblemLog } from "../runtime/core/monitor/monitor.js";
import { source } from "./support/domain.js";

const schema = XmlDocument.fromBuffer(readFileSync(new URL("../schema/pienza.xsd", import.meta.url)));
const validator = XsdValidator.fromDoc(schema);

function fitsSchema(element) {
  const document = XmlDocument.fromString(element.replace(" ", ' xmlns:p="urn:pienza:sca:1" '));
  try {
    validator.validate(document);
    return true;
  } catch {
    return false;
  } finally {
    document.dispose();
  }
}

async function fitsReader(element) {
  const monitor = new ProblemLog();
  const child = element.startsWith("<p:operation") ? `<service name="S">${element}</service>` : element;
  await assemble(source([`<component name="A">${child}</component>`]), {
    root: undefined,
    isTrusted: true,
    isXmlOnly: true,
    limits: resolveLimits(undefined),
    externals: [],
    registry: new ExtensionPointRegistry(),
    monitor,
  });
  return monitor.problems.every(({ severity }) => severity !== "error");
}

test.each([
  ['<p:isolate mode="sandbox" memory="1.5 GiB" timeout="500ms" workers="256" group="g" process="1"/>', true],
  ['<p:isolate memory="64mb" timeout="2min"/>', true],
  ['<p:operation name="x" p:oneWay="true" endsConversation="false"/>', true],
  ['<p:isolate mode="thread"/>', false],
  ['<p:isolate memory="64"/>', false],
  ['<p:isolate timeout="2 days"/>', false],
  ['<p:isolate workers="257"/>', false],
  ['<p:isolate group=""/>', false],
  ['<p:isolate memroy="1MiB"/>', false],
  ['<p:operation name="x" p:oneWay="yes"/>', false],
])("the schema and the reader agree on %s", async (element, isValid) => {
  expect([fitsSchema(element), await fitsReader(element)]).toEqual([isValid, isValid]);
});

test("a class needs its module", () => {
  expect(fitsSchema('<p:implementation.ts module="a.ts" export="A"/>')).toBe(true);
  expect(fitsSchema('<p:implementation.ts export="A"/>')).toBe(false);
});
