import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { check } from "../../../dist/runtime/core/domain/check.js";

const corpus = process.env.SCA_CORPUS;

/** These need the extensions for WSDL and web services. */
const OF_EXTENSIONS = /\/(interfacewsdl|wsxml)\//;

/** Files that are wrong, in themselves or in their WSDL, with the one error of each. */
const FAULTY = {
  "recursive/.*Demo[12]Composite": "CompositeAlreadyIncluded",
  "validation/.*/UnresolvedComponentImplementation/": "UnresolvedComponentImplementation",
  "(exceptions-simple-ws|promotion-interface-missmatch)/.*/example\\.|/MissingImportedXSD/":
    "SchemaComponentNotFound",
  "wsdlgen/.*/helloworld\\.": "InvalidSchema",
  "/nonuniquename": "DuplicateComponentName",
  "/(referencename_2|nonuniquereference_outer)": "DuplicateComponentReferenceName",
  "/reference_multiplicity_moretargets": "TooManyReferenceTargets",
  "/reference_multiplicity_ntargets": "ReferenceWithoutTargets",
  "/non(service)?promote_(inner|outer)": "PromotedServiceNotFound",
};

/** Parts of applications that span contributions: alone, each targets a component that is not there. */
const INCOMPLETE = [
  "binding-sca-jms/.*/MyClient",
  "sample-11-client/",
  "itest/domain/.*/contribution(A|B|Primary)/",
  "domainmgr/(basic|callback)/(client|tours)/",
  "(late-reference-resolution|calculator-distributed)/.*/nodeA/",
  "workspace-manager/.*/contrib2",
  "domain-management/.*/client",
  "store-distributed/.*/nodeC/",
  "(helloworld-distributed|getting-started)/helloworld-webapp/",
  "async-invocation/.*CalculatorClient",
];

describe.skipIf(!corpus)("Tuscany's composites", () => {
  const rows = () =>
    readFileSync(join(corpus, "expected-problems.tsv"), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split("\t"));

  test("each expected problem is raised", { timeout: 120_000 }, async () => {
    for (const [file, id] of rows().filter(([file]) => !OF_EXTENSIONS.test(file))) {
      const { problems } = await check(join(corpus, file));
      expect
        .soft(
          problems.map(({ messageId }) => messageId),
          file,
        )
        .toContain(id);
    }
  });

  test("the others list every component, and raise no false error", { timeout: 120_000 }, async () => {
    const listed = new Set(rows().map(([file]) => file));
    const files = readdirSync(corpus, { recursive: true }).filter((file) => file.endsWith(".composite"));
    expect(files.length).toBeGreaterThan(listed.size);
    const known = [
      ...Object.entries(FAULTY),
      ...INCOMPLETE.map((each) => [each, "ComponentReferenceTargetNotFound"]),
    ];
    for (const file of files) {
      const { problems, uris } = await check(join(corpus, file), { isXmlOnly: true });
      const errors = new Set(
        problems.filter(({ severity }) => severity === "error").map(({ messageId }) => messageId),
      );
      const expected = known.filter(([pattern]) => new RegExp(pattern).test(file)).map(([, id]) => id);
      if (!listed.has(file)) expect.soft([...errors], file).toEqual(expected);
      if (errors.has("ContributionReadException")) continue;
      const text = readFileSync(join(corpus, file), "latin1").replace(/<!--.*?-->/gs, "");
      const names = [...text.matchAll(/<(?:\w+:)?component\s[^>]*?\bname\s*=\s*"([^"]+)"/g)].map(([, name]) =>
        name.trim(),
      );
      expect.soft(uris, file).toEqual(expect.arrayContaining(names));
    }
  });
});
