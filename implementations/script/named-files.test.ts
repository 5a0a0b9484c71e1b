import { expect, test } from "vitest";
import { NamedFiles } from "./named-files.js";

const PATHS = [
  "app/a.txt",
  "app/b.txt",
  "app/c.yml",
  "app/sub/d.txt",
  "data.txt",
  "data/e",
  "data/f/g",
  "data0",
];

test.each([
  [`join(here, "a.txt")`, ["app/a.txt"]],
  [`open(here / 'a.txt', "rb")`, ["app/a.txt"]],
  [`["", "a.txt", "c.yml"]`, ["app/a.txt", "app/c.yml"]],
  [`join(here, "..", "data", "e")`, ["data/e"]],
  [`join(here, "../data", name)`, ["data/e", "data/f/g"]],
  [`"#{__dir__}/../data/f/#{name}"`, ["data/f/g"]],
  [`f"{here}/{name}.txt"`, ["app/a.txt", "app/b.txt"]],
  [`"data/absent" + "*" + "../.."`, []],
])("%s", (text, files) => {
  expect(new NamedFiles(PATHS).namedBy("app/main", text)).toEqual(files);
});

test("the search is bounded", () => {
  const search = () => new NamedFiles(PATHS).namedBy("a/".repeat(100), '"x";'.repeat(30_000));
  expect(search).toThrow(/too many strings/);
});
