// Debian's Ruby and its gems, which .ci/run installs.
import { execFile } from "node:child_process";
import { cpSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

const GEM_FILE = /\/rubygems-integration\/[^/]+\/gems\/(.+)/;
/** Older packages share one folder. */
const LOOSE_FILE = /^\/usr\/lib\/ruby\/vendor_ruby\/(.+)/;
/** A sandbox's own settings. */
const RUBY_ENV = { PATH: process.env.PATH, TZ: "UTC", LC_ALL: "C.UTF-8" };

async function output(command, args, options = {}) {
  return (await promisify(execFile)(command, args, { maxBuffer: 2 ** 26, ...options })).stdout;
}

/** The value of `code`, by way of JSON, once native Ruby has loaded `file`. */
export async function inNativeRuby(file, code) {
  const main = `require "json"; load ARGV[0]; print JSON.generate(${code})`;
  return JSON.parse(await output("ruby", ["-W0", "-e", main, file], { env: RUBY_ENV }));
}

/** Lays the packages and the gems that they depend on out under `vendor`, as `gem unpack` would. */
export async function unpackGems(packages, vendor) {
  const listing = await output("dpkg-query", [
    "-W",
    "-f=${db:Status-Status} ${Package} ${Depends}\n",
    "ruby-*",
  ]);
  const installed = new Map(
    listing.split("\n").flatMap((line) => {
      const [status, name, ...depends] = line.split(/,? /);
      return status === "installed" && name !== "ruby-rubygems" ? [[name, depends]] : [];
    }),
  );
  // Debian's Ruby has racc built in. Ruby 3.4 makes it a gem, which generated parsers depend on.
  const library = await output("ruby", ["-e", 'print RbConfig::CONFIG["rubylibdir"]']);
  cpSync(join(library, "racc"), join(vendor, "racc/lib/racc"), { recursive: true });
  const wanted = new Set(packages);
  for (const name of wanted) {
    if (!installed.has(name)) throw new Error(`Install Debian's package ${name}, as .ci/run does.`);
    // The others come with Ruby.
    for (const needed of installed.get(name)) if (installed.has(needed)) wanted.add(needed);
    for (const file of (await output("dpkg-query", ["-L", name])).split("\n")) {
      const loose = LOOSE_FILE.exec(file)?.[1];
      const path = loose ? join(name.replace("ruby-", ""), "lib", loose) : GEM_FILE.exec(file)?.[1];
      if (path && statSync(file, { throwIfNoEntry: false })?.isFile())
        cpSync(file, join(vendor, path), { dereference: true });
    }
  }
}
