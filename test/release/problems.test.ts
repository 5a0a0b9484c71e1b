// Holds problem ids and error codes to the release: each is still raised, and still in the manual.
import { expect, onTestFinished, test } from "vitest";
import { matches, pienza, readFrozen, textOf } from "./package.js";
import { script, TAX_INTERFACE, writeShop } from "./shop.js";

const { ids, undocumentedIds, codes } = readFrozen("problems.json");

/** The built code has no types, comments or tests, where a name could linger. */
const CODE = textOf("dist", ".js");

const twice = (text) => text + text;
const OTHER_INTERFACE = TAX_INTERFACE.replace("(Tax)", "(Other)");
const jms = (header) =>
  script(
    header.split("=")[0],
    `<service name="S"><binding.jms uri="jms:queue"><headers ${header}/></binding.jms></service>`,
  );
const scriptIn = (file, name, content) => script(name, content).replace("tax.js", file);
const sideFile = (content) =>
  `<componentType xmlns="http://www.osoa.org/xmlns/sca/1.0">${content}</componentType>`;

/** Has each fault whose id the code puts together from parts, where no search can find it. */
const FAULTY_SHOP = `
  ${script("Tax", `<service name="S">${TAX_INTERFACE}</service>`)}
  ${script("Direct", `<reference name="tax" target="Tax">${OTHER_INTERFACE}</reference>`)}
  ${script("Wired", `<reference name="tax">${OTHER_INTERFACE}</reference>`)}
  <wire source="Wired/tax" target="Tax"/>
  ${scriptIn("side.js", "Side")}
  ${scriptIn("repeats.js", "Repeats")}
  ${script("Twice", ['<service name="S"/>', '<reference name="r" target="Tax"/>', '<property name="p">1</property>'].map(twice).join(""))}
  ${['JMSDeliveryMode="NO"', 'JMSPriority="high"', 'JMSTimeToLive="long"'].map(jms).join("")}
  ${script("Port", '<service name="S"><binding.ws wsdlElement="urn:shop#wsdl.port(No/No)"/></service>')}
  ${script("Bound", '<service name="S"><binding.ws wsdlElement="urn:shop#wsdl.binding(No)"/></service>')}`;

const FAULTY_FILES = {
  "side.js": "",
  "side.componentType": sideFile(`<reference name="tax" target="Tax">${OTHER_INTERFACE}</reference>`),
  "repeats.js": "",
  "repeats.componentType": sideFile(
    ['<service name="S"/>', '<reference name="r" multiplicity="0..1"/>', '<property name="p"/>']
      .map(twice)
      .join(""),
  ),
};

test("every released problem id is in the built code, or is seen to be raised", async () => {
  const { folder, remove } = writeShop(FAULTY_SHOP, FAULTY_FILES);
  onTestFinished(remove);
  const { problems } = JSON.parse((await pienza(["check", folder, "--json"])).stdout);
  const found = new Set([
    ...problems.map(({ messageId }) => messageId),
    ...matches(CODE, /(?<!== |case )"(\w+)"/g),
  ]);
  expect([...ids, ...undocumentedIds].filter((id) => !found.has(id))).toEqual([]);
});

test("every released error code is passed on by the built code, and not only listed or tested for", () => {
  const passed = new Set(matches(CODE, /[(?:]\s*"([A-Z_]+)"/g));
  expect(codes.filter((code) => !passed.has(code))).toEqual([]);
});

test("the manual still has each", () => {
  const documented = new Set(matches(textOf("docs", ".md"), /`(\w+)`/g));
  expect([...ids, ...codes].filter((name) => !documented.has(name))).toEqual([]);
});
