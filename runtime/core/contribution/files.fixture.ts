import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { crc32, deflateRawSync } from "node:zlib";
import { onTestFinished } from "vitest";

/** Writes files into a folder that lasts as long as the test. */
export function folder(files) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "pienza test ")));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}

function fields(...pairs) {
  return Buffer.concat(
    pairs.map(([width, value]) => {
      const bytes = Buffer.alloc(width);
      bytes.writeUIntLE(value, 0, width);
      return bytes;
    }),
  );
}

/** A zip of the files. `claims` sets what an entry's header says: its `size`, its `checksum` and its Unix `mode`. */
export function zip(files, claims = {}) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(data);
    const { size = data.length, checksum = crc32(data), mode = 0o100644 } = claims[path] ?? {};
    const sizes = fields([4, checksum], [4, packed.length], [4, size], [4, name.length]);
    const header = Buffer.concat([fields([2, 20], [2, 0], [2, 8], [4, 0]), sizes]);
    const body = Buffer.concat([fields([4, 0x04034b50]), header, name, packed]);
    const tail = fields([6, 0], [4, mode * 2 ** 16], [4, offset]);
    directory.push(Buffer.concat([fields([4, 0x02014b50], [2, 0x0314]), header, tail, name]));
    bodies.push(body);
    offset += body.length;
  }
  const [listing, count] = [Buffer.concat(directory), directory.length];
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, count],
    [2, count],
    [4, listing.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...bodies, listing, end]);
}
