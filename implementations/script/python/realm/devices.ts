import { FILL_RANDOM, WRITE_STDERR, WRITE_STDOUT, type Host } from "./protocol.js";
import type { Device, FileSystem } from "./emscripten.js";

/** Emscripten's own terminals would gather an unfinished line without bound. */
export function installDevices(files: FileSystem, host: Host): void {
  const terminal = (request: number): Device => ({
    read: () => 0,
    write: (_stream, _heap, address, length) => host(request, address, length),
  });
  const random: Device = {
    read: (_stream, _heap, address, length) => host(FILL_RANDOM, address, length) + length,
    write: (_stream, _heap, _address, length) => length,
  };
  const devices = { tty: terminal(WRITE_STDOUT), tty1: terminal(WRITE_STDERR), random, urandom: random };
  for (const [name, device] of Object.entries(devices)) {
    const { node } = files.lookupPath(`/dev/${name}`);
    if (node === undefined) throw new Error(`This version of pyodide lacks /dev/${name}.`);
    files.registerDevice(node.rdev, device);
  }
}
