import { spellingsOf } from "../../../runtime/internal/guest.js";

export interface FileNode {
  readonly inode: number;
  readonly content: Uint8Array;
  /** A folder's. */
  readonly entries: Map<string, FileNode> | undefined;
  readonly parent: FileNode | undefined;
}

const EMPTY = new Uint8Array(0);

const entryOf = ({ entries }: FileNode, name: string) =>
  spellingsOf(name)
    .map((each) => entries?.get(each))
    .find(Boolean);

/** The copies of a contribution's files that one Ruby may read. No path leads from here to the disk. */
export class FileTree {
  private count = 0;
  readonly root = this.node(undefined);

  constructor(files: readonly (readonly [path: string, content: Uint8Array])[]) {
    for (const [path, content] of files) {
      const steps = path.split("/");
      let node = this.root;
      for (const [index, step] of steps.entries()) {
        const next =
          node.entries?.get(step) ?? this.node(node, index === steps.length - 1 ? content : undefined);
        node.entries?.set(step, next);
        node = next;
      }
    }
  }

  find(from: FileNode, path: string): FileNode | undefined {
    let node: FileNode | undefined = from;
    for (const step of path.split("/")) {
      if (node?.entries === undefined) return undefined;
      if (step === "..") node = node.parent ?? node;
      else if (step !== "" && step !== ".") node = entryOf(node, step);
    }
    return node;
  }

  private node(parent: FileNode | undefined, content?: Uint8Array): FileNode {
    return {
      inode: ++this.count,
      content: content ?? EMPTY,
      entries: content ? undefined : new Map(),
      parent,
    };
  }
}
