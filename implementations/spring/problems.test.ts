import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { SCADomain } from "pienza";
import { folder, zip } from "../../runtime/core/contribution/files.fixture.js";
import { composite, rejection, start } from "../../test/support/domain.js";
import { mainHeader } from "./context/manifest.js";
import { beans, spring } from "./spring.fixture.js";

const DEFAULT = "META-INF/spring/application-context.xml";
const UNTRUSTED = { trust: "untrusted" };
const named = (text) => `export class Who { who() { return "${text}"; } }`;
const WHO = beans('<bean id="who" class="a.Who"/>');

async function problems(components, files, options) {
  const error = await rejection(start(components, files, options));
  return error.problems.map(({ messageId, file, line }) => `${messageId} ${file}:${line}`).sort();
}

test.each([{}, UNTRUSTED])("a location is a file, a folder or a jar (%j)", async (options) => {
  const files = {
    "a/Who.ts": named("contribution"),
    "old.xml": `<!DOCTYPE beans PUBLIC "-//SPRING//DTD BEAN//EN" "spring-beans.dtd">
      <beans><bean id="who" class="a.Who" singleton="false"/></beans>`,
    [`plain/${DEFAULT}`]: WHO,
    "listed/META-INF/MANIFEST.MF": "Manifest-Version: 1.0\r\nSpring-Context: one.xml; t\r\n wo.xml\r\n",
    "listed/one.xml": beans(),
    "listed/two.xml": WHO,
    "listed/a/Who.ts": named("folder"),
    "own.jar": zip({
      [DEFAULT]: WHO,
      "a/Who.ts": 'export { Who } from "./real.js";',
      "a/real.ts": named("jar"),
    }),
    "new!/own.jar": zip({ [DEFAULT]: WHO, "a/Who.ts": named("new") }),
    "bare.jar": zip({ "META-INF/MANIFEST.MF": "Manifest-Version: 1.0\n", [DEFAULT]: WHO }),
  };
  const expected = {
    "./old.xml": "contribution",
    plain: "contribution",
    "./listed/": "folder",
    "./own.jar": "jar",
    "new!/own.jar": "new",
    "bare.jar": "contribution",
  };
  const components = Object.keys(expected).map((location, index) => spring(location, "", `C${index}`));
  const { service } = await start(components, files, options);
  expect(await Promise.all(components.map((_, index) => service(`C${index}/who`).who()))).toEqual(
    Object.values(expected),
  );
});

test.each([
  ["a folder", folder],
  ["files in memory", (files) => ({ files })],
  ["an archive", (files) => join(folder({ "a.zip": zip(files) }), "a.zip")],
])("only when trusted may %s name an absolute path or a file URL", async (_kind, sourceOf) => {
  const outside = folder({
    [`app/${DEFAULT}`]: WHO,
    "app/a/Who.ts": named("far"),
    "app.jar": zip({ [DEFAULT]: WHO, "a/Who.ts": named("far") }),
  });
  const locations = [
    join(outside, "app"),
    pathToFileURL(join(outside, "app")).href,
    join(outside, "app.jar"),
  ];
  const root = sourceOf({
    "a.composite": composite(...locations.map((each, index) => spring(each, "", `C${index}`))),
  });
  const domain = await SCADomain.newInstance(root);
  const answers = await Promise.all(
    locations.map((_, index) => domain.getService(`C${index}`).who()),
  ).finally(() => domain.close());
  expect(answers).toEqual(["far", "far", "far"]);
  const error = await rejection(SCADomain.newInstance(root, UNTRUSTED));
  expect(error.problems.map(({ messageId }) => messageId)).toEqual(
    locations.map(() => "PathOutsideContribution"),
  );
});

test("a manifest is read as the JAR format defines it", () => {
  const read = (...parts) =>
    mainHeader(Buffer.concat(parts.map((part) => Buffer.from(part))), "Spring-Context")?.value;
  expect(read("spring-context: caf", [0xc3], "\r ", [0xa9], ".xml\r")).toBe("café.xml");
  expect(read("A: 1\n\nName: x\nSpring-Context: a.xml\n")).toBeUndefined();
  expect(read(Buffer.from("\uFEFFSpring-Context: a.xml", "utf16le"))).toBe("a.xml");
});

test("all the faults of a context are found in one go, each on its line", async () => {
  const rows = [
    ["ClassNotFoundException", '<bean id="a" class="Nope"/>'],
    ["BeanPropertyNotFound", '<bean id="b" class="B"><property name="sise" value="1"/></bean>'],
    ["InvalidBeanValue", '<bean id="c" class="B" p:size="big"/>'],
    ["BeanNotFound", '<bean id="d" class="B" p:next-ref="nobody"/>'],
    ["BeanNotFound", '<bean id="e" parent="nobody"/>'],
    ["BeanNotFound", '<sca:service name="S" target="nobody"/>'],
    [
      "BeanCycle",
      '<bean id="f" class="B"><constructor-arg ref="g"/></bean><bean id="g" class="B" depends-on="f"/>',
    ],
    ["BeanCycle", '<bean id="h" parent="h"/>'],
    ["BeanMethodNotFound", '<bean id="i" class="B" init-method="go"/>'],
    ["BeanMethodNotFound", '<bean id="j" class="B" factory-method="go"/>'],
    ["InvalidConstructorException", '<bean id="k" class="B"><constructor-arg index="1" value=""/></bean>'],
    ["BeanMethodNotFound", '<bean id="made" factory-bean="b" factory-method="go"/>'],
    ["InvalidBeanValue", '<bean id="whole" class="B" p:size-ref="b"/>'],
    ["InvalidBeanValue", '<bean id="text" class="B" p:peer="b"/>'],
    ["UnsupportedSpringFeature", '<bean id="computed" class="B" p:next-ref="${which}"/>'],
    ["UnsupportedSpringFeature", '<bean id="chosen" class="${which}"/>'],
    ["UnsupportedSpringFeature", '<bean id="closed" class="B" destroy-method="(inferred)"/>'],
    [
      "UnsupportedSpringFeature",
      '<tx:advice id="advice"/><bean id="advised" class="B" p:next-ref="advice"/>',
    ],
    ["InvalidSpringContext", '<bean id="l" class="B" lazy-int="true"/>'],
    ["DuplicateBeanName", '<bean id="l" class="B"/>'],
    ["UnsupportedSpringFeature", "<aop:config/>"],
    ["UnsupportedSpringFeature", "<tx:annotation-driven/>"],
    ["UnsupportedSpringFeature", '<context:component-scan base-package="a"/>'],
    ["UnsupportedSpringFeature", '<bean id="m" class="B" autowire="byName"/>'],
    ["UnsupportedSpringFeature", '<bean id="n" class="B" p:size="#{1 + 1}"/>'],
  ];
  const files = {
    "app.xml": beans(...rows.map(([, line]) => line)),
    "B.ts": "export class B { size = 0; next; peer?: B; constructor(first?) {} }",
  };
  expect(await problems([spring("app.xml")], files)).toEqual(
    rows.map(([id], index) => `${id} app.xml:${index + 2}`).sort(),
  );
});

test("a context that cannot be reached is a problem where it is named", async () => {
  const files = {
    "torn.jar": zip({ [DEFAULT]: WHO }).subarray(0, 60),
    "bad.jar": zip({ [DEFAULT]: beans("<bean>") }),
    "listed/META-INF/MANIFEST.MF": "A: 1\nSpring-Context: gone.xml\n",
    "imports.xml": beans(
      '<import resource="gone.xml"/>',
      '<import resource="../out.xml"/>',
      '<import resource="imports.xml"/>',
    ),
  };
  const components = ["gone.xml", "torn.jar", "bad.jar", "listed", "imports.xml"].map((each, index) =>
    spring(each, "", `C${index}`),
  );
  expect(await problems(components, files, UNTRUSTED)).toEqual([
    `ContributionReadException bad.jar!/${DEFAULT}:3`,
    "ContributionReadException test.composite:3",
    "InvalidSpringContext imports.xml:4",
    "PathOutsideContribution imports.xml:3",
    "SpringContextNotFound imports.xml:2",
    "SpringContextNotFound listed/META-INF/MANIFEST.MF:2",
    "SpringContextNotFound test.composite:2",
  ]);
});

test("a missing file hides no fault of the others, and its beans are not missed", async () => {
  const rest = '<bean id="a" class="Nope" depends-on="elsewhere"/>';
  const files = {
    "app.xml": beans('<import resource="gone.xml"/>', rest),
    "listed/META-INF/MANIFEST.MF": "Spring-Context: gone.xml; here.xml\n",
    "listed/here.xml": beans(rest),
  };
  expect(await problems([spring("app.xml"), spring("listed", "", "Other")], files)).toEqual([
    "ClassNotFoundException app.xml:3",
    "ClassNotFoundException listed/here.xml:2",
    "SpringContextNotFound app.xml:2",
    "SpringContextNotFound listed/META-INF/MANIFEST.MF:1",
  ]);
});

test("a service type that cannot be read is a warning", async () => {
  const heard = [];
  const files = {
    "app.xml": beans('<sca:service name="S" type="a.Hwo" target="who"/><bean id="who" class="a.Who"/>'),
    "a/Who.ts": named(""),
  };
  await start([spring("app.xml")], files, { monitor: { problem: (each) => heard.push(each) } });
  expect(heard).toMatchObject([{ messageId: "ServiceTypeNotFound", file: "app.xml", line: 2 }]);
});

test("a record does not fill a placeholder", async () => {
  const error = await rejection(
    start([spring("app.xml", '<property name="at"><at xmlns=""><x>1</x></at></property>')], {
      "app.xml": beans('<bean id="b" class="B" p:label="${at}"/>'),
      "B.ts": 'export class B { label = ""; }',
    }),
  );
  expect(error.problems).toMatchObject([
    { file: "app.xml", line: 2, message: expect.stringContaining('"at" cannot be written as text') },
  ]);
});

test("a setter that rejects stops the start", async () => {
  const error = await rejection(
    start([spring("app.xml")], {
      "app.xml": beans('<bean id="b" class="B" p:size="1"/>'),
      "B.ts": 'export class B { async setSize(size) { throw new Error("too small"); } }',
    }),
  );
  expect(error.problems).toMatchObject([{ file: "B.ts", message: expect.stringContaining("too small") }]);
});

test("inner beans that inherit themselves are refused", async () => {
  const files = {
    "app.xml": beans('<bean id="b" class="B"><property name="next"><bean parent="b"/></property></bean>'),
    "B.ts": "export class B { next; }",
  };
  expect(await problems([spring("app.xml")], files)).toEqual(["SpringContextTooLarge app.xml:2"]);
});

test.each(["worker", "sandbox"])(
  "a property that does not convert stops the start, in a %s",
  async (mode) => {
    const files = {
      "app.xml": beans('<bean id="b" class="B" lazy-init="true" p:size="${size}"/>'),
      "B.ts": "export class B { size = 0; }",
    };
    const given = `<property name="size">big</property><p:isolate mode="${mode}"/>`;
    const error = await rejection(start([spring("app.xml", given)], files));
    expect(error.problems).toMatchObject([
      { file: "app.xml", line: 2, message: expect.stringContaining('"big" is not a number') },
    ]);
  },
);
