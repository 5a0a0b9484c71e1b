import { spellingsOf } from "../../../runtime/internal/guest.js";

/** A copy of a file or folder that Ruby may read. No path leads from here to the disk. */
export interface FileNode {
  readonly inode: number;
  readonly content: Uint8Array;
  /** A folder's. */
  readonly entries: Map<string, FileNode> | undefined;
  readonly parent: FileNode | undefined;
}

type Files = Iterable<readonly [path: string, content: Uint8Array]>;

const EMPTY = new Uint8Array(0);

const entryOf = ({ entries }: FileNode, name: string) =>
  spellingsOf(name)
    .map((each) => entries?.get(each))
    .find(Boolean);

export function findNode(from: FileNode, path: string): FileNode | undefined {
  let node: FileNode | undefined = from;
  for (const step of path.split("/")) {
    if (node?.entries === undefined) return undefined;
    if (step === "..") node = node.parent ?? node;
    else if (step !== "" && step !== ".") node = entryOf(node, step);
  }
  return node;
}

export class FileTree {
  private count: number;
  readonly root: FileNode;

  /** Trees that one Ruby sees together must number their nodes apart. */
  constructor(files: Files, firstInode = 1) {
    this.count = firstInode;
    this.root = this.node(undefined);
    this.fill(this.root, files);
  }

  /** Adds a folder to the root. Its files are asked for when it is first looked into. */
  addOnDemand(name: string, files: () => Files): this {
    const folder = this.node(this.root);
    const fill = () => this.fill(folder, files());
    let isFilled = false;
    this.root.entries?.set(name, {
      ...folder,
      get entries() {
        if (!isFilled) fill();
        isFilled = true;
        return folder.entries;
      },
    });
    return this;
  }

  private fill(folder: FileNode, files: Files): void {
    for (const [path, content] of files) {
      const steps = path.split("/");
      let node = folder;
      for (const [index, step] of steps.entries()) {
        const next =
          node.entries?.get(step) ?? this.node(node, index === steps.length - 1 ? content : undefined);
        node.entries?.set(step, next);
        node = next;
      }
    }
  }

  private node(parent: FileNode | undefined, content?: Uint8Array): FileNode {
    return {
      inode: this.count++,
      content: content ?? EMPTY,
      entries: content ? undefined : new Map(),
      parent,
    };
  }
}
