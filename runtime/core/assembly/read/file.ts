import type { XmlElement } from "../../xml/element.js";
import { SCA_1_0 } from "../../xml/namespaces.js";
import type { Context } from "../context.js";
import type { Library } from "../library.js";
import type { Origin } from "../model.js";
import { readRoot } from "./vocabulary.js";

/** The context while one file is being read. */
export interface FileContext extends Context {
  readonly origin: Origin;
  readonly rootElement: XmlElement;
}

/** Undefined after reporting why the file cannot be read at all. */
export function openFile(
  library: Library,
  path: string,
  rootName: string,
  outer: Context,
): FileContext | undefined {
  const context = { ...outer, documents: library.documents };
  const root = readRoot(path, rootName, context);
  return (
    root && { ...context, rootElement: root, origin: { library, path, isOasis: root.namespace !== SCA_1_0 } }
  );
}
