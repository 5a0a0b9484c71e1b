import { StringDecoder } from "node:string_decoder";
import type { Environment } from "../../../runtime/spi.js";

/** The most that is decoded at once, so that a guest cannot make the host build a huge string. */
export const OUTPUT_PIECE_SIZE = 65_536;

/** Logs the UTF-8 that a guest prints. A character may be split between two writes. */
export class GuestOutput {
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };

  constructor(private readonly environment: Pick<Environment, "write">) {}

  write(stream: "stdout" | "stderr", bytes: Buffer): void {
    for (let start = 0; start < bytes.length; start += OUTPUT_PIECE_SIZE) {
      const piece = bytes.subarray(start, start + OUTPUT_PIECE_SIZE);
      this.environment.write(stream, this.decoders[stream].write(piece));
    }
  }
}
