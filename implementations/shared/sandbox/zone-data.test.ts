import { expect, test } from "vitest";
import { zoneFiles } from "./zone-data.js";

const read = (name: string) => Buffer.from(zoneFiles().get(name) ?? []);

test("has a TZif file for each zone that the tables name, and for the old names", () => {
  const tables = `${read("zone.tab").toString()}${read("zone1970.tab").toString()}`;
  const names = [...tables.matchAll(/^[A-Z,]+\t\S+\t(\S+)/gm)].map(([, name = ""]) => name);
  expect(names).toContain("Europe/Rome");
  const isMissing = (name: string) => read(name).toString("latin1", 0, 4) !== "TZif";
  expect([...names, "UTC", "US/Eastern"].filter(isMissing)).toEqual([]);
  expect(read("iso3166.tab").toString()).toContain("IT\tItaly");
});

test("lists changes up to 2037 in the 32-bit block, which is all that some readers see", () => {
  const rome = read("Europe/Rome");
  const [headerSize, count] = [44, rome.readUInt32BE(32)];
  const last = new Date(rome.readInt32BE(headerSize + 4 * (count - 1)) * 1000);
  expect(last).toEqual(new Date("2037-10-25T01:00:00Z"));
});
