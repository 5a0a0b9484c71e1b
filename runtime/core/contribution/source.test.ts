import { execFileSync } from "node:child_process";
import { rmSync, symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { composite } from "../../../test/support/domain.js";
import { assembled, component, SCA } from "../assembly/assemble.fixture.js";
import { folder, zip } from "./files.fixture.js";

const UNTRUSTED = { isTrusted: false };
const APP = { "app.composite": composite(component("A", "", "lib/ä.json")), "lib/ä.json": "{}" };
const named = (name, body = component(name)) => composite(body).replace('name="Test"', `name="${name}"`);
const manifest = (body) => ({
  "META-INF/sca-contribution.xml": `<contribution ${SCA} xmlns:t="urn:test" xmlns:o="urn:other">${body}</contribution>`,
});

describe("sources", () => {
  test.each([
    ["files in memory", () => ({ files: APP })],
    ["a folder", () => folder(APP)],
    ["a composite file", () => join(folder(APP), "app.composite")],
    ["a jar", () => join(folder({ "app.jar": zip({ "lib/": "", ...APP }) }), "app.jar")],
    ["an archive's bytes", () => new Uint8Array(Buffer.concat([Buffer.alloc(3), zip(APP)])).subarray(3)],
    [
      "a zipped folder",
      () =>
        zip({
          "app/app.composite": APP["app.composite"],
          "app/lib/ä.json": "{}",
          "__MACOSX/._a.composite": "",
        }),
    ],
  ])("%s loads", async (_, source) => {
    const { ids, built } = await assembled(source(), UNTRUSTED);
    expect([ids, Object.keys(built)]).toEqual([[], ["A"]]);
  });

  test("a string in memory is not decoded again by the encoding that it declares", async () => {
    const text = `<?xml version="1.0" encoding="ISO-8859-1"?>${composite(component("é"))}`;
    expect((await assembled({ files: { "a.composite": text } })).assembly.uris).toEqual(["é"]);
  });

  test("a folder of many entries is searched to its end, or refused if it is untrusted", async () => {
    const root = folder({ a: "", b: "", "c/d/app.composite": composite(component("A")) });
    const limits = { archiveEntries: 4 };
    expect((await assembled(root, { limits: { archiveEntries: 1 } })).assembly.uris).toEqual(["A"]);
    expect((await assembled(root, { ...UNTRUSTED, limits })).ids).toEqual(["ContributionTooLarge"]);
    expect((await assembled(root, { ...UNTRUSTED, limits: { archiveEntries: 5 } })).ids).toEqual([]);
  });

  test("what is no source is refused", async () => {
    expect((await assembled(join(folder({}), "absent"))).ids).toEqual(["ContributionNotFound"]);
    expect((await assembled(Buffer.from("not a zip"))).ids).toEqual(["ContributionReadException"]);
    await expect(assembled({ "a.composite": "" })).rejects.toThrow(/A source must be/);
  });
});

describe("deployables", () => {
  const two = { "one.composite": named("A"), "two.composite": named("B"), "sub/broken.composite": "<" };

  test.each([
    [{ "a.composite": named("A"), "sub/b.composite": named("B") }, [], ["A"]],
    [{ ...two, ...manifest('<deployable composite="t:B"/>') }, [], ["B"]],
    [{ ...two, ...manifest('<deployable composite="t:B"/><deployable composite="A"/>') }, [], ["B", "A"]],
    [{ ...two, "META-INF/sca-deployables/c.composite": named("C") }, [], ["C"]],
    [two, ["AmbiguousDeployable"]],
    [{}, ["NoDeployableComposite"]],
    [{ ...two, ...manifest("<deployable/>") }, ["AttributeCompositeMissing"]],
    [
      { ...two, ...manifest('<deployable composite="o:B"/>') },
      ["ContributionReadException", "DeployableNotFound"],
    ],
  ])("case %#", async (files, expectedIds, uris = undefined) => {
    const { ids, assembly } = await assembled({ files });
    expect([ids, assembly?.uris]).toEqual([expectedIds, uris]);
  });
});

describe("archives", () => {
  test.each([
    ["an entry above the root", zip({ ...APP, "a/../../x": "" }), {}, "PathOutsideContribution"],
    ["one written with backslashes", zip({ ...APP, "..\\x": "" }), {}, "PathOutsideContribution"],
    ["an absolute entry", zip({ ...APP, "/x": "" }), {}, "PathOutsideContribution"],
    ["a link", zip({ ...APP, link: "../x" }, { link: { mode: 0o120777 } }), {}, "PathOutsideContribution"],
    ["a repeated entry", zip({ ...APP, "./app.composite": "" }), {}, "ContributionReadException"],
    ["a damaged entry", zip(APP, { "lib/ä.json": { checksum: 1 } }), {}, "ContributionReadException"],
    ["too many entries", zip(APP), { archiveEntries: 1 }, "ContributionTooLarge"],
    [
      "too many bytes",
      zip({ ...APP, big: Buffer.alloc(5000) }),
      { archiveSize: 4096 },
      "ContributionTooLarge",
    ],
    [
      "a false size",
      zip({ ...APP, big: Buffer.alloc(1e6) }, { big: { size: 1 } }),
      {},
      "ContributionReadException",
    ],
  ])("%s is refused", async (_, archive, limits, id) => {
    const { ids, assembly } = await assembled(archive, { ...UNTRUSTED, limits });
    expect([ids, assembly]).toEqual([[id], undefined]);
  });
});

describe("confinement", () => {
  function tenant(path, files = {}) {
    const app = composite(component("A", "", path));
    const host = folder({
      "canary.json": "{}",
      "tenant/app.composite": app,
      "tenant/own.json": "{}",
      ...files,
    });
    return { host, root: join(host, "tenant") };
  }

  test.each([
    ["a relative path", "../canary.json"],
    ["backslashes", "..\\canary.json"],
    ["a link", "a.json", "a.json", () => "../canary.json"],
    ["an absolute link", "a.json", "a.json", (host) => join(host, "canary.json")],
    ["a linked folder", "up/canary.json", "up", () => ".."],
  ])("%s leads out only when trusted, and the refusal hides what is there", async (_, path, link, target) => {
    const { host, root } = tenant(path);
    if (link) symlinkSync(target(host), join(root, link));
    expect((await assembled(root)).ids).toEqual([]);
    const { problems, built } = await assembled(root, UNTRUSTED);
    expect([problems, built]).toMatchObject([[{ messageId: "PathOutsideContribution", line: 2 }], {}]);
    rmSync(join(host, "canary.json"));
    expect((await assembled(root, UNTRUSTED)).problems).toEqual(problems);
  });

  test("links and parent folders that stay inside are followed", async () => {
    const { root } = tenant("own.json", {
      "tenant/sub/b.composite": composite(component("B", "", "../a.json")),
    });
    symlinkSync("sub/../own.json", join(root, "a.json"));
    const { ids, built } = await assembled(join(root, "sub/b.composite"), { ...UNTRUSTED, root });
    expect([ids, Object.keys(built)]).toEqual([[], ["B"]]);
  });

  test.each(["own.componentType", "app.composite"])("%s cannot be a link that leads out", async (name) => {
    const { root } = tenant("own.json");
    rmSync(join(root, name), { force: true });
    symlinkSync("../canary.json", join(root, name));
    expect((await assembled(root, UNTRUSTED)).ids).toEqual(["PathOutsideContribution"]);
  });

  test("a manifest further up widens only a trusted contribution", async () => {
    const file = join(tenant("canary.json", manifest("")).root, "app.composite");
    expect((await assembled(file)).ids).toEqual([]);
    expect((await assembled(file, UNTRUSTED)).ids).toEqual(["UnresolvedComponentImplementation"]);
  });

  test("the root must hold the composite", async () => {
    const file = join(tenant("own.json").root, "app.composite");
    expect((await assembled(file, { ...UNTRUSTED, root: folder({}) })).ids).toEqual([
      "PathOutsideContribution",
    ]);
  });

  test("an untrusted contribution's XML files share one allowance", async () => {
    const both = manifest('<deployable composite="t:A"/><deployable composite="t:B"/>');
    const list = `<property name="p" many="true">${"<value/>".repeat(30_000)}</property>`;
    const files = {
      ...both,
      "A.composite": named("A", component("A", list)),
      "B.composite": named("B", component("B", list)),
    };
    expect((await assembled({ files })).ids).toEqual([]);
    expect((await assembled({ files }, UNTRUSTED)).problems[0].message).toContain("50000 elements");
    const limits = { xmlSize: 300_000 };
    expect((await assembled({ files }, { limits })).ids).toEqual([]);
    expect((await assembled({ files }, { ...UNTRUSTED, limits })).ids).toContain("FileTooLarge");
  });

  test("pipes and huge files are refused unread", async () => {
    const { root } = tenant("pipe.json");
    execFileSync("mkfifo", [join(root, "pipe.json")]);
    expect((await assembled(root, UNTRUSTED)).ids).toEqual(["FileNotReadable"]);
    const huge = tenant("own.json").root;
    truncateSync(join(huge, "own.json"), 2 ** 33);
    expect((await assembled(huge, UNTRUSTED)).ids).toEqual(["FileTooLarge"]);
    expect((await assembled(huge, { limits: { xmlSize: 100 } })).ids).toEqual(["FileTooLarge"]);
  });
});
