import type { ServerResponse } from "node:http";
import { MiB } from "../../../spi.js";

export const HEARTBEAT_MS = 15_000;
/** How far a page may fall behind before it is cut off. */
const MAX_BACKLOG = 8 * MiB;
/** What keeping a message costs beside its bytes. */
const MESSAGE_OVERHEAD = 128;
const CLOSING_GRACE_MS = 500;
const HEARTBEAT = Buffer.from(":\n\n");

/** One open page. Messages that it cannot take yet are held as they are, shared with the other pages. */
class Page {
  private readonly backlog: Buffer[] = [];
  private backlogSize = 0;

  constructor(
    readonly response: ServerResponse,
    readonly isAuthenticated: boolean,
  ) {
    response.on("drain", () => this.flush());
  }

  /** False if the page is too far behind. */
  send(message: Buffer): boolean {
    if (this.backlogSize > MAX_BACKLOG) return false;
    if (this.backlog.length > 0 || this.response.writableNeedDrain) {
      this.backlog.push(message);
      this.backlogSize += message.length + MESSAGE_OVERHEAD;
    } else this.response.write(message);
    return true;
  }

  end(): Promise<void> {
    const { response } = this;
    const timer = setTimeout(() => response.destroy(), CLOSING_GRACE_MS);
    response.end(Buffer.concat(this.backlog.splice(0)));
    return new Promise<void>((resolve) => response.once("close", resolve)).then(() => clearTimeout(timer));
  }

  private flush(): void {
    let sent = 0;
    for (const message of this.backlog) {
      if (this.response.writableNeedDrain) break;
      this.response.write(message);
      this.backlogSize -= message.length + MESSAGE_OVERHEAD;
      sent++;
    }
    this.backlog.splice(0, sent);
  }
}

/** Sends messages to every open page, as server-sent events. */
export class PushStream {
  private readonly pages = new Set<Page>();
  private readonly heartbeat = setInterval(() => this.send(HEARTBEAT, false), HEARTBEAT_MS).unref();

  constructor(private readonly log: (text: string) => void) {}

  get size(): number {
    return this.pages.size;
  }

  join(response: ServerResponse, isAuthenticated: boolean): void {
    // It may have left while it was being authenticated.
    if (response.socket?.destroyed !== false) {
      response.destroy();
      return;
    }
    const page = new Page(response, isAuthenticated);
    this.pages.add(page);
    response.once("close", () => this.pages.delete(page));
    response.writeHead(200, {
      "content-type": "text/event-stream; charset=utf-8",
      // Both keep proxies and compressors from holding messages back.
      "cache-control": "no-store, no-transform",
      "x-accel-buffering": "no",
      connection: "close",
    });
    page.send(HEARTBEAT);
  }

  /** `json` is on one line. */
  push(json: string, isGuarded: boolean): void {
    if (this.pages.size > 0) this.send(Buffer.from(`data: ${json}\n\n`), isGuarded);
  }

  async close(): Promise<void> {
    clearInterval(this.heartbeat);
    const pages = [...this.pages];
    this.pages.clear();
    await Promise.all(pages.map((page) => page.end()));
  }

  private send(message: Buffer, isGuarded: boolean): void {
    for (const page of this.pages) {
      if ((isGuarded && !page.isAuthenticated) || page.send(message)) continue;
      this.pages.delete(page);
      page.response.destroy();
      this.log("A page fell too far behind, and was disconnected.");
    }
  }
}
