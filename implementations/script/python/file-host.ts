import PYODIDE from "./builds.json" with { type: "json" };
import { describeLibrary } from "./native/libraries.js";
import type { FileHost } from "./realm/protocol.js";
import { ReadFault, type FileTree } from "./files/tree.js";

/** Answers a realm's questions about its read-only files. */
export const fileHostOf = (files: FileTree): FileHost => ({
  list: (folder) => JSON.stringify(files.list(folder)),
  read(path, position, target) {
    try {
      const content = files.read(path);
      if (content === undefined || !(position >= 0)) return -PYODIDE.errno.EINVAL;
      const piece = content.subarray(position, position + target.length);
      Uint8Array.prototype.set.call(target, piece);
      return piece.length;
    } catch (error) {
      if (error instanceof ReadFault) return -PYODIDE.errno[error.code];
      throw error;
    }
  },
  describe(path) {
    try {
      return JSON.stringify(describeLibrary(files, path));
    } catch (error) {
      if (!(error instanceof ReadFault)) throw error;
      return JSON.stringify(
        "or a library that it needs is damaged, or has changed since the contribution was loaded.",
      );
    }
  },
});
