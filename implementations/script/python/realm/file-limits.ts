import { Errno, type Emscripten, type FileNode, type FileSystem } from "./emscripten.js";

const MAX_PATH_LENGTH = 1024;
const MAX_OPEN_FILES = 256;

const entriesOf = (folder: FileNode) => folder.contents as Record<string, FileNode>;

/** The files live on V8's heap, outside the memory cap, so all that they can hold has a limit here. */
export function limitFiles(emscripten: Emscripten, space: number, count: number): void {
  limitPaths(emscripten);
  limitOpenFiles(emscripten.FS);
  allowAnyName(emscripten.FS, emscripten.FS.root);
  enforceQuota(emscripten, new Quota(emscripten.FS, space, count));
}

function limitPaths(emscripten: Emscripten): void {
  const { FS: files, SYSCALLS: syscalls } = emscripten;
  const { getStr } = syscalls;
  const { lookupPath } = files;
  syscalls.getStr = (address) => {
    const start = emscripten.HEAPU8.subarray(address, address + MAX_PATH_LENGTH + 1);
    if (!start.includes(0)) throw new files.ErrnoError(Errno.ENAMETOOLONG);
    return getStr(address);
  };
  files.lookupPath = (path, options) => {
    const found = lookupPath(path, options);
    const lastPart = options?.parent ? path.length - path.lastIndexOf("/") : 0;
    if (found.path.length + lastPart > MAX_PATH_LENGTH) throw new files.ErrnoError(Errno.ENAMETOOLONG);
    return found;
  };
}

function limitOpenFiles(files: FileSystem): void {
  const { createStream } = files;
  files.createStream = (stream, wanted = -1) => {
    let descriptor = wanted;
    if (wanted < 0) for (descriptor = 0; files.streams[descriptor];) descriptor++;
    if (descriptor >= MAX_OPEN_FILES) throw new files.ErrnoError(Errno.EMFILE);
    return createStream(stream, descriptor);
  };
}

/** A file named `__proto__` would otherwise outlive its removal, and so escape the quota. */
function allowAnyName(files: FileSystem, node: FileNode): void {
  if (!files.isDir(node.mode)) return;
  Object.setPrototypeOf(entriesOf(node), null);
  for (const child of Object.values(entriesOf(node))) allowAnyName(files, child);
}

function enforceQuota({ FS: files, MEMFS: memoryFiles }: Emscripten, quota: Quota): void {
  const { createNode, resizeFileStorage } = memoryFiles;
  const operations = memoryFiles.ops_table.file.stream;
  const { write } = operations;
  memoryFiles.createNode = (parent, name, mode, device) => {
    quota.checkRoomForFile();
    const node = createNode(parent, name, mode, device);
    allowAnyName(files, node);
    quota.charge(node, 0);
    return node;
  };
  memoryFiles.resizeFileStorage = (node, size) => {
    quota.charge(node, size);
    resizeFileStorage(node, size);
  };
  operations.write = (stream, heap, address, length, position) => {
    if (length > 0) quota.charge(stream.node, Math.max(stream.node.usedBytes ?? 0, position + length));
    return write(stream, heap, address, length, position);
  };
}

/** A removed file counts for as long as it is open. Its share is taken back when room runs out. */
class Quota {
  private readonly sizes = new Map<FileNode, number>();
  private used = 0;

  constructor(
    private readonly files: FileSystem,
    private readonly space: number,
    private readonly count: number,
  ) {}

  checkRoomForFile(): void {
    if (this.sizes.size >= this.count) this.reclaim();
    if (this.sizes.size >= this.count) throw new this.files.ErrnoError(Errno.EDQUOT);
  }

  charge(node: FileNode, size: number): void {
    if (!(size >= 0)) throw new this.files.ErrnoError(Errno.EINVAL);
    const growth = size - (this.sizes.get(node) ?? 0);
    if (this.used + growth > this.space) this.reclaim();
    if (this.used + growth > this.space) throw new this.files.ErrnoError(Errno.ENOSPC);
    this.used += growth;
    this.sizes.set(node, size);
  }

  private reclaim(): void {
    const open = new Set(this.files.streams.map((stream) => stream?.node));
    for (const [node, size] of this.sizes) {
      if (entriesOf(node.parent)[node.name] === node || open.has(node)) continue;
      this.sizes.delete(node);
      this.used -= size;
    }
  }
}
