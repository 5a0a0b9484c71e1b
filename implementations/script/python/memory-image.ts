/**
 * A WebAssembly memory as bytes: u32 page count, one byte a page that says whether it follows, pages.
 * Blank pages are neither stored nor written, so that they take up no real memory in an instance.
 */
const PAGE_SIZE = 65_536;
const HEADER_SIZE = 4;
const BLANK_PAGE = Buffer.alloc(PAGE_SIZE);

const pageOf = (bytes: Buffer, index: number) => bytes.subarray(index * PAGE_SIZE, (index + 1) * PAGE_SIZE);

export function captureImage(memory: Buffer): Buffer {
  const pages = Array.from({ length: memory.length / PAGE_SIZE }, (_, index) => pageOf(memory, index));
  const header = Buffer.alloc(HEADER_SIZE);
  header.writeUInt32LE(pages.length);
  const isStored = Buffer.from(pages.map((page) => (page.equals(BLANK_PAGE) ? 0 : 1)));
  return Buffer.concat([header, isStored, ...pages.filter((_, index) => isStored[index])]);
}

export const memorySizeOf = (image: Buffer): number => image.readUInt32LE(0) * PAGE_SIZE;

export function restoreImage(image: Buffer, memory: Buffer): void {
  const pageCount = image.readUInt32LE(0);
  const stored = image.subarray(HEADER_SIZE + pageCount);
  for (let index = 0, next = 0; index < pageCount; index++) {
    const page = pageOf(memory, index);
    if (image[HEADER_SIZE + index]) page.set(pageOf(stored, next++));
    else if (!page.equals(BLANK_PAGE)) page.fill(0);
  }
}
