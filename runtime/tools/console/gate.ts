import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Any port, so that a forwarded one works. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const digest = (text: string) => createHash("sha256").update(text).digest();

/** The console calls any operation, past every binding's guard, so it answers only the page at its printed address. */
export class Gate {
  readonly key = randomBytes(18).toString("base64url");

  /** A site may point its own name at this machine, or have a browser send a request for it. */
  checkOrigin({ headers: { host = "", origin } }: IncomingMessage): void {
    if (!LOOPBACK.test(host)) throw new Refusal(403, "The console answers only to localhost and 127.0.0.1.");
    if (origin !== undefined && origin !== `http://${host}`)
      throw new Refusal(403, "The console answers only its own page.");
  }

  /** A header, which no form can send and no browser adds by itself. It also keeps out the machine's other users. */
  checkKey({ headers: { authorization = "" } }: IncomingMessage): void {
    if (!timingSafeEqual(digest(authorization), digest(`Bearer ${this.key}`)))
      throw new Refusal(
        403,
        'Open the whole address that "pienza run --console" printed. It changes at each start.',
      );
  }
}
