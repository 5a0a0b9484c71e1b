import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Documents } from "../../runtime/core/contribution/documents.js";
import { FolderContribution } from "../../runtime/core/contribution/folder.js";
import { DEFAULT_LIMITS as limits } from "../../runtime/core/limits/limits.js";
import { ProblemLog } from "../../runtime/core/monitor/monitor.js";
import { readContext } from "./context/read-context.js";
import { Linker } from "./link/linker.js";
import { linkServices } from "./link/services.js";

const corpus = process.env.SCA_CORPUS;

// Their classes are Java, so each is missing; all else must be read.
test.skipIf(!corpus)(
  "each of Tuscany's contexts has the right services, references and properties",
  async () => {
    const textOf = (file) => readFileSync(join(corpus, file), "latin1").replace(/<!--.*?-->/gs, "");
    const files = readdirSync(corpus, { recursive: true }).filter(
      (file) => file.endsWith(".xml") && textOf(file).includes("<beans"),
    );
    expect(files.length).toBeGreaterThan(20);
    const contribution = new FolderContribution(corpus, { isTrusted: true, limits });
    for (const file of files) {
      const monitor = new ProblemLog();
      const documents = new Documents(contribution, limits, monitor);
      const context = {
        contribution,
        limits,
        monitor,
        locate: (paths, from) => documents.locate(paths, "", from),
        readXml: (path) => documents.readXml(path),
      };
      const source = { context, base: ".", files: [file] };
      const definitions = readContext(source);
      const linker = new Linker(definitions, source);
      await linker.link();
      const services = await linkServices(definitions, linker, []);

      const text = textOf(file).replace(/<import resource="(.*?)"/g, (_, name) =>
        textOf(join(file, "..", name)),
      );
      const all = (pattern) => new Set([...text.matchAll(pattern)].map(([, name]) => name));
      const [declared, references, properties] = ["service", "reference", "property"].map((kind) =>
        all(new RegExp(`<sca:${kind}\\s[^>]*?name="(.*?)"`, "g")),
      );
      const ids = all(/<bean\s+id="(.*?)"/g);
      const implicit = [...all(/(?:\sref|<ref bean)="(.*?)"/g)].filter(
        (name) => ![ids, references, properties].some((each) => each.has(name)),
      );
      expect
        .soft(
          {
            services: new Set(services.map((service) => service.declared.name)),
            references: new Set(linker.edge.references.keys()),
            properties: new Set(linker.edge.properties.keys()),
            implicit: new Set(linker.edge.undecided.keys()),
            problems: new Set(monitor.problems.map(({ messageId }) => messageId)),
          },
          file,
        )
        .toEqual({
          services: declared.size > 0 ? declared : ids,
          references,
          properties,
          implicit: new Set(implicit),
          problems: new Set(["ClassNotFoundException"]),
        });
    }
  },
);
