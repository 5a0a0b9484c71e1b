import type { Views } from "../../../runtime/spi.js";
import type { Script } from "../../shared/sandbox/script.js";
import type { Library } from "./gather.js";

const inFolder = (folder: string, names: readonly string[]) => names.map((name) => `${folder}/${name}`);

const SHARED_FILES = inFolder("views", ["views", "model", "lens"]);
/** The databindings whose objects are made inside Ruby, each with its files in guest/. */
const FILES = new Map([
  ["class", inFolder("class", ["catalog", "records", "members", "converters", "lens"])],
  [
    "sdo",
    inFolder("sdo", [
      "types",
      "conversions",
      "node",
      "change",
      "plain",
      "path",
      "data_object",
      "data_list",
      "change_summary",
      "lens",
    ]),
  ],
]);

/** What a component needs beyond the files that every one has. DataObjects may also be made for its own use. */
export function viewFiles(views: Views, script: Script, { files: neighbours }: Library): string[] {
  const ends = [...Object.values(views.services), ...Object.values(views.references)];
  const used = new Set(ends.map(({ databinding }) => databinding));
  const sources = neighbours.filter(([path]) => path.endsWith(".rb"));
  const texts = [script.text, ...sources.map(([, bytes]) => Buffer.from(bytes.buffer))];
  if (views.schema !== undefined || texts.some((text) => text.includes("Pienza::SDO"))) used.add("sdo");
  const files = [...FILES].flatMap(([databinding, names]) => (used.has(databinding) ? names : []));
  return files.length === 0 ? [] : [...SHARED_FILES, ...files];
}

/** The entry of `views.services` that a call goes through, if its objects are made inside Ruby. */
export function viewedService({ services }: Views, service = ""): string | undefined {
  const name = Object.hasOwn(services, service) ? service : "";
  return FILES.has(services[name]?.databinding ?? "") ? name : undefined;
}
