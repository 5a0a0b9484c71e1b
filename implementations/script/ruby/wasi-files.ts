import { posix } from "node:path";
import { findNode, type FileNode, type FileTree } from "./file-tree.js";
import { BAD_DESCRIPTOR, firstVector, INVALID, SUCCESS, type SystemCall } from "./wasi.js";

const IS_FOLDER = 31;
const TOO_MANY_OPEN = 33;
const NAME_TOO_LONG = 37;
const NO_ENTRY = 44;
const NOT_FOLDER = 54;
const READ_ONLY = 69;

const FIRST_DESCRIPTOR = 3;
const MAX_OPEN_FILES = 256;
const MAX_PATH_LENGTH = 4096;
const FOLDER = 3;
const REGULAR_FILE = 4;
/** Sets the tree apart from the file system that is embedded in Ruby. */
const DEVICE = 7n;
const ENTRY_HEADER = 24;
const MUST_BE_FOLDER = 0b10;
const CREATE_OR_TRUNCATE = 0b1001;
const RIGHT_TO_WRITE = 1n << 6n;
/** libc asks for no right that the folder does not pass on, and would open for writing without a word. */
const ALL_RIGHTS = (1n << 30n) - 1n;
const CHANGES = [
  "create_directory",
  "remove_directory",
  "unlink_file",
  "rename",
  "link",
  "symlink",
  "filestat_set_times",
];

interface OpenFile {
  readonly node: FileNode;
  position: number;
  /** Where it stands in the file system, if it is the root of a tree. */
  readonly mountPoint?: string;
  listing?: readonly (readonly [string, FileNode])[];
}

type FileCall = (file: OpenFile, ...args: never[]) => number;

const typeOf = ({ entries }: FileNode) => (entries ? FOLDER : REGULAR_FILE);

/** Adds trees, read-only, each at its path. `streams` keeps the descriptors below theirs. */
export function withFiles(
  streams: Record<string, SystemCall>,
  memory: () => ArrayBuffer,
  trees: Readonly<Record<string, FileTree>>,
): Record<string, SystemCall> {
  const open = new Map<number, OpenFile>();
  for (const [mountPoint, { root }] of Object.entries(trees))
    open.set(FIRST_DESCRIPTOR + open.size, { node: root, position: 0, mountPoint });
  const mostOpen = open.size + MAX_OPEN_FILES;
  const bytesAt = (address: number, length: number) => Buffer.from(memory(), address >>> 0, length >>> 0);

  function put32(address: number, value: number): number {
    bytesAt(address, 4).writeUInt32LE(value);
    return SUCCESS;
  }

  function tell(file: OpenFile, result: number): number {
    bytesAt(result, 8).writeBigUInt64LE(BigInt(file.position));
    return SUCCESS;
  }

  function describe(node: FileNode, result: number): number {
    const status = bytesAt(result, 64).fill(0);
    status.writeBigUInt64LE(DEVICE);
    status.writeUInt32LE(node.inode, 8);
    status[16] = typeOf(node);
    status[24] = 1;
    status.writeUInt32LE(node.content.length, 32);
    return SUCCESS;
  }

  function withPath(address: number, length: number, use: (path: string) => number): number {
    return length >>> 0 > MAX_PATH_LENGTH ? NAME_TOO_LONG : use(bytesAt(address, length).toString());
  }

  /** Moves on by what it reads. */
  function read(file: OpenFile, vectors: number, count: number, result: number): number {
    if (file.node.entries) return IS_FOLDER;
    const target = firstVector(memory(), vectors, count);
    const piece = file.node.content.subarray(file.position, file.position + target.length);
    target.set(piece);
    file.position += piece.length;
    return put32(result, piece.length);
  }

  function admit(node: FileNode, result: number): number {
    if (open.size >= mostOpen) return TOO_MANY_OPEN;
    let descriptor = FIRST_DESCRIPTOR;
    while (open.has(descriptor)) descriptor++;
    open.set(descriptor, { node, position: 0 });
    return put32(result, descriptor);
  }

  const calls: Record<string, FileCall> = {
    fd_prestat_get({ mountPoint }, result: number) {
      if (mountPoint === undefined) return BAD_DESCRIPTOR;
      put32(result, 0);
      return put32(result + 4, mountPoint.length);
    },
    fd_prestat_dir_name({ mountPoint = "" }, address: number, length: number) {
      bytesAt(address, length).write(mountPoint);
      return SUCCESS;
    },
    fd_fdstat_get({ node }, result: number) {
      const status = bytesAt(result, 24).fill(0);
      status[0] = typeOf(node);
      status.writeBigUInt64LE(ALL_RIGHTS & ~RIGHT_TO_WRITE, 8);
      status.writeBigUInt64LE(ALL_RIGHTS, 16);
      return SUCCESS;
    },
    fd_fdstat_set_flags: () => SUCCESS,
    fd_filestat_get: ({ node }, result: number) => describe(node, result),
    fd_read: read,
    fd_pread: ({ node }, vectors: number, count: number, offset: bigint, result: number) =>
      offset < 0 ? INVALID : read({ node, position: Number(offset) }, vectors, count, result),
    fd_tell: tell,
    fd_seek(file, offset: bigint, whence: number, result: number) {
      const position = ([0, file.position, file.node.content.length][whence] ?? NaN) + Number(offset);
      if (!Number.isSafeInteger(position) || position < 0) return INVALID;
      file.position = position;
      return tell(file, result);
    },
    fd_close(file) {
      for (const [descriptor, each] of open) if (each === file) open.delete(descriptor);
      return SUCCESS;
    },
    fd_readdir(file, address: number, length: number, cookie: bigint, result: number) {
      const { node } = file;
      if (node.entries === undefined) return NOT_FOLDER;
      const listing = (file.listing ??= [[".", node], ["..", node.parent ?? node], ...node.entries]);
      const target = bytesAt(address, length);
      let used = 0;
      // The last entry may be cut short, which tells the reader to ask again.
      for (let index = Number(cookie), next; used < target.length && (next = listing[index++]);) {
        const entry = Buffer.concat([Buffer.alloc(ENTRY_HEADER), Buffer.from(next[0])]);
        entry.writeUInt32LE(index);
        entry.writeUInt32LE(next[1].inode, 8);
        entry.writeUInt32LE(entry.length - ENTRY_HEADER, 16);
        entry[20] = typeOf(next[1]);
        used += entry.copy(target, used);
      }
      return put32(result, used);
    },
    path_filestat_get: (folder, _flags: number, address: number, length: number, result: number) =>
      withPath(address, length, (path) => {
        const node = findNode(folder.node, path);
        return node ? describe(node, result) : NO_ENTRY;
      }),
    path_readlink: (folder, address: number, length: number) =>
      withPath(address, length, (path) => (findNode(folder.node, path) ? INVALID : NO_ENTRY)),
    path_open(folder, ...args: [number, number, number, number, bigint, bigint, number, number]) {
      const [, address, length, how, rights, , , result] = args;
      return withPath(address, length, (path) => {
        if (how & CREATE_OR_TRUNCATE || rights & RIGHT_TO_WRITE)
          return findNode(folder.node, posix.dirname(path)) ? READ_ONLY : NO_ENTRY;
        const node = findNode(folder.node, path);
        if (node === undefined) return NO_ENTRY;
        return how & MUST_BE_FOLDER && !node.entries ? NOT_FOLDER : admit(node, result);
      });
    },
  };

  const all = { ...streams };
  for (const change of CHANGES) all[`path_${change}`] = () => READ_ONLY;
  for (const [name, call] of Object.entries(calls)) {
    const onStream = streams[name] ?? (() => BAD_DESCRIPTOR);
    all[name] = (descriptor: never, ...args) => {
      const file = open.get(descriptor);
      return file ? call(file, ...args) : onStream(descriptor, ...args);
    };
  }
  return all;
}
