// Runs Tuscany's Spring components. Their classes are Java, so each gets a substitute that tells what it was given.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { start } from "../../test/support/domain.js";
import { spring } from "./spring.fixture.js";

const corpus = process.env.SCA_CORPUS;

const textOf = (path) => readFileSync(path, "latin1").replace(/<!--.*?-->/gs, "");
const all = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, name]) => name))];
const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => pattern.test(path));

/** Those whose location the corpus has. It holds no jars. */
function springComponents() {
  return filesIn(corpus, /\.composite$/).flatMap((path) =>
    [...textOf(join(corpus, path)).matchAll(/<component .*?<\/component>/gs)].flatMap(([xml]) => {
      const location = /implementation\.spring location="(.*?)"/.exec(xml)?.[1];
      const roots = [dirname(path), path.replace(/(?<=resources\/).*/, "")].map((root) => join(corpus, root));
      const root = location && roots.find((each) => existsSync(join(each, location)));
      return root ? [{ path, xml, location, root }] : [];
    }),
  );
}

const substitute = (className, fields) => `
  import { made } from "${"../".repeat(className.split(".").length - 1)}made.js";
  export default class {
    ${fields.map((name) => `${name};`).join(" ")}
    constructor(public first?, public second?) { made.push(this); }
    async given() {
      const values = made.flatMap(Object.values).filter((value) => value !== undefined && !made.includes(value));
      return Promise.all(values.map((value) => (typeof value === "string" ? value : value.name())));
    }
  }`;

test.skipIf(!corpus)(
  "each gets its references and properties, declared or implicit, as what they are",
  async () => {
    const components = springComponents();
    let implicit = 0;
    for (const { path, xml, location, root } of components) {
      const files = Object.fromEntries(
        filesIn(root, /context\.xml$/).map((file) => [file, textOf(join(root, file))]),
      );
      const own = Object.keys(files).filter((file) => file === location || file.startsWith(`${location}/`));
      // The corpus has XML alone, so a folder's manifest is written here.
      if (!location.endsWith(".xml") && !own.some((file) => file.endsWith("/application-context.xml")))
        files[`${location}/META-INF/MANIFEST.MF`] =
          `Spring-Context: ${own.map((file) => relative(location, file)).join("; ")}\n`;
      const imported = own.flatMap((file) =>
        all(files[file], /<import resource="(.*?)"/g).map((name) => join(file, "..", name)),
      );
      const context = [...own, ...imported].map((file) => files[file]).join("");
      const named = (kind) => [
        ...new Set([
          ...all(context, new RegExp(`<sca:${kind}\\s[^>]*?name="(.*?)"`, "g")),
          ...all(xml, new RegExp(`<${kind}\\s[^>]*?name="(.*?)"`, "g")),
        ]),
      ];
      const [references, properties] = [named("reference"), named("property")];
      const ids = all(context, /<bean\s+id="(.*?)"/g);
      const taken = all(context, /(?:\sref|<ref bean)="(.*?)"/g).filter((name) => !ids.includes(name));
      implicit += taken.filter(
        (name) => !new RegExp(`<sca:\\w+\\s[^>]*?name="${name}"`).test(context),
      ).length;
      const fields = all(context, /<property name="(.*?)"/g);
      for (const name of all(context, /\sclass="(.*?)"/g))
        files[`${name.replaceAll(".", "/")}.ts`] = substitute(name, fields);

      const given = [
        ...references.map((name) => `<reference name="${name}" target="${name}"/>`),
        ...properties.map((name) => `<property name="${name}">property ${name}</property>`),
      ];
      const services = Object.fromEntries(
        references.map((name) => [name, { name: () => `reference ${name}` }]),
      );
      const { domain, service } = await start(
        [spring(location, `${given.join("")}<p:isolate mode="inline"/>`)],
        { ...files, "made.ts": "export const made: any[] = [];" },
        { services },
      );
      const declared = all(context, /<sca:service\s[^>]*?name="(.*?)"/g);
      const answers = [];
      for (const name of declared.length > 0 ? declared : ids)
        answers.push(...(await service(`App/${name}`).given()));
      const expected = taken.map((name) => `${references.includes(name) ? "reference" : "property"} ${name}`);
      expect
        .soft(new Set(answers), path)
        .toEqual(new Set([...expected, ...all(context, /\svalue="(.*?)"/g)]));
      await domain.close();
    }
    console.info(`${components.length} components, with ${implicit} implicit names`);
    expect(components.length).toBeGreaterThan(20);
    expect(implicit).toBeGreaterThan(0);
  },
);
