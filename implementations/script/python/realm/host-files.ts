import { Errno, type FileNode, type FileSystem, type Stream } from "./emscripten.js";
import { FOLDER, type Entry, type FileHost } from "./protocol.js";

const FOLDER_MODE = 0o040555;
const FILE_MODE = 0o100444;
const BLOCK_SIZE = 4096;
const SEEK = { current: 1, end: 2 };
/** Later than 1980, so that these files can go into a zip. */
const MODIFIED = Date.UTC(2000, 0);

interface HostNode extends FileNode {
  readonly path: string;
  readonly size: number;
  /** A folder's, once it has been looked into. */
  entries?: Map<string, number | HostNode>;
}

interface HostStream extends Stream {
  readonly node: HostNode;
  readonly fd: number;
  readonly position: number;
}

/** Shows the host's read-only files at `mountPoint`. The realm keeps the names that were looked up, and no content. */
export function mountHostFiles(files: FileSystem, mountPoint: string, host: FileHost): void {
  const fail = (errno: number): never => {
    throw new files.ErrnoError(errno);
  };
  const refuse = () => fail(Errno.EACCES);
  const entriesOf = (folder: HostNode) =>
    (folder.entries ??= new Map(JSON.parse(host.list(`${folder.path}/`)) as Entry[]));

  function read(node: HostNode, position: number, target: Uint8Array): number {
    const length = host.read(node.path, position, target);
    return length < 0 ? fail(-length) : length;
  }

  const nodeOperations = {
    getattr({ id, mode, size }: HostNode) {
      const time = new Date(MODIFIED);
      const times = { atime: time, mtime: time, ctime: time };
      const bytes = size === FOLDER ? BLOCK_SIZE : size;
      const sizes = { size: bytes, blksize: BLOCK_SIZE, blocks: Math.ceil(bytes / BLOCK_SIZE) };
      return { dev: 2, ino: id, mode, nlink: 1, uid: 0, gid: 0, rdev: 0, ...sizes, ...times };
    },
    lookup(folder: HostNode, written: string): HostNode {
      const entries = entriesOf(folder);
      // macOS stores accents decomposed, and code has them composed.
      const spellings = [written, written.normalize("NFC"), written.normalize("NFD")];
      const name = spellings.find((each) => entries.has(each)) ?? fail(Errno.ENOENT);
      const entry = entries.get(name) ?? FOLDER;
      const node =
        typeof entry === "number" ? createNode(folder, name, `${folder.path}/${name}`, entry) : entry;
      entries.set(name, node);
      return node;
    },
    readdir: (folder: HostNode) => [".", "..", ...entriesOf(folder).keys()],
    setattr: refuse,
    mknod: refuse,
    rename: refuse,
    unlink: refuse,
    rmdir: refuse,
  };

  const streamOperations = {
    // A file that cannot be read fails here, where Python still knows its name.
    open(stream: HostStream) {
      try {
        if (stream.node.size !== FOLDER) read(stream.node, 0, new Uint8Array());
      } catch (error) {
        files.closeStream(stream.fd);
        throw error;
      }
    },
    read: (stream: HostStream, heap: Int8Array, address: number, length: number, position: number) =>
      address + length > heap.length
        ? fail(Errno.EINVAL)
        : read(stream.node, position, new Uint8Array(heap.buffer, address, length)),
    llseek({ node, position }: HostStream, offset: number, whence: number) {
      const from = whence === SEEK.current ? position : whence === SEEK.end ? Math.max(node.size, 0) : 0;
      return from + offset >= 0 ? from + offset : fail(Errno.EINVAL);
    },
  };

  function createNode(parent: HostNode | null, name: string, path: string, size: number): HostNode {
    const node = files.createNode(parent, name, size === FOLDER ? FOLDER_MODE : FILE_MODE, 0);
    return Object.assign(node, { path, size, node_ops: nodeOperations, stream_ops: streamOperations });
  }

  files.mkdirTree(mountPoint);
  files.mount({ mount: () => createNode(null, "/", mountPoint, FOLDER) }, {}, mountPoint);
}
