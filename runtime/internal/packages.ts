// What a language takes from the core for `pienza add`.
export { leavesRoot } from "../core/contribution/paths.js";
export { decodeText } from "../core/contribution/text.js";
export type { PackageAdder, PackageReport, PackageRequest } from "../core/extensions/package-adder.js";
export { namesIn } from "../core/extensions/packages.js";
