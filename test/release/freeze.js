// Records what the built package offers, as what every later version must keep.
// Run it when making a release, and never to make a test pass: npm run build && node test/release/freeze.js
import { writeFileSync } from "node:fs";
import { format, resolveConfig } from "prettier";
import { flatten } from "./flatten.js";
import {
  ENTRY_POINTS,
  exportedValues,
  frozenPath,
  matches,
  pienza,
  readFrozen,
  textOf,
  usageOf,
} from "./package.js";
import { BENCH_RUNS, script, writeShop } from "./shop.js";

async function freeze(name, value) {
  const filepath = frozenPath(name);
  writeFileSync(
    filepath,
    await format(JSON.stringify(value), { ...(await resolveConfig(filepath)), filepath }),
  );
}

const values = {};
for (const specifier of Object.values(ENTRY_POINTS)) values[specifier] = await exportedValues(specifier);
const declarations = flatten(values);
writeFileSync(frozenPath("declarations.txt"), declarations);
await freeze("values.json", values);

const commands = {};
for (const name of ["", ...(await usageOf("pienza")).commands]) {
  const command = `pienza ${name}`.trim();
  const usage = await usageOf(command);
  commands[command] = { arguments: usage.arguments, flags: usage.flags };
}
await freeze("commands.json", { commands, extensionFlags: (await usageOf("pienza run")).extensionFlags });

// Ids that the manual gives outside its tables are added to the frozen list by hand, and stay there.
const tables = matches(textOf("docs", ".md"), /^\| Id .*\n((?:\|.*\n)+)/gm).join("");
const ids = matches(matches(tables, /^\|([^|]*)/gm).join(), /`(\w+)`/g);
const codes = matches(matches(declarations, /^type (?:Error|Unavailable)Code = (.*)/gm).join(), /"(\w+)"/g);
const earlier = readFrozen("problems.json");
await freeze("problems.json", {
  ids: [...new Set([...earlier.ids, ...ids])].sort(),
  undocumentedIds: earlier.undocumentedIds.filter((id) => !ids.includes(id)),
  codes: codes.sort(),
});

const shop = writeShop(script("Tax"));
for (const [name, args] of Object.entries(BENCH_RUNS))
  await freeze(name, JSON.parse((await pienza(args, shop.folder)).stdout));
shop.remove();
