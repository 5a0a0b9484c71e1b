import { objectRunner, type Runner } from "../../runtime/spi.js";
import { Folder, type FolderSpec } from "./folder.js";

export const runner: Runner<FolderSpec> = {
  start: (spec, environment) => objectRunner.start(new Folder(spec), environment),
};
