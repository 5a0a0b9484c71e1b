import { expect, test } from "vitest";
import { FrameGuard } from "./frame-guard.js";

test("frames are the same however the stream is cut, and a body over the limit is left out", () => {
  const small = ["A\nx:1\n\nhi\0", "B\ncontent-length:4\n\n\0\n\n\0\0", "C\nx:1\n\n\0"];
  const stream = Buffer.from(["D\nx:1\n\n12345\0", "E\ncontent-length:5\n\n12345\0", ...small].join("\n\n"));
  for (let step = 1; step <= stream.length; step++) {
    const guard = new FrameGuard(4);
    const frames = [];
    for (let at = 0; at < stream.length; at += step)
      frames.push(...guard.push(stream.subarray(at, at + step)));
    expect(frames.map(String)).toEqual([
      "D\nx:1\npienza-oversize:5\n\n\0",
      "E\ncontent-length:0\npienza-oversize:5\n\n\0",
      ...small,
    ]);
  }
});
