export { build } from "../core/util/esbuild.js";
