import { fromJson } from "./json.js";
import { unreachable, type Post } from "./service.js";

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
const MISSED_HEARTBEATS = 3;

export interface SubscriptionEvents {
  onMessage(message: unknown): void;
  onChange(isConnected: boolean): void;
}

/** Stays connected until it is closed or refused. */
export class Subscription {
  /** Settles with the first connection, or with a refusal. */
  readonly opened: Promise<void>;
  isClosed = false;
  private connection = new AbortController();

  constructor(
    private readonly post: Post,
    private readonly heartbeat: number,
    private readonly events: SubscriptionEvents,
  ) {
    this.opened = new Promise((resolve, reject) => void this.run(resolve).then(resolve, reject));
  }

  close(): void {
    this.isClosed = true;
    this.connection.abort();
  }

  private async run(onOpen: () => void): Promise<void> {
    for (let wait = FIRST_RETRY_MS; !this.isClosed; wait = Math.min(wait * 2, LONGEST_RETRY_MS)) {
      const { signal } = (this.connection = new AbortController());
      const response = await this.post("push", { signal }).catch(() => undefined);
      if (response?.status === 401 || response?.status === 403) {
        this.close();
        throw unreachable(
          `The server refused to push to this page: ${response.status} ${response.statusText}`,
        );
      }
      if (response?.ok && response.body) {
        wait = FIRST_RETRY_MS;
        onOpen();
        this.events.onChange(true);
        await this.listen(response.body).catch(() => undefined);
        this.events.onChange(false);
      }
      // The spread keeps pages from all coming back at once.
      await new Promise((resolve) => setTimeout(resolve, wait * (0.5 + Math.random() / 2)));
    }
  }

  private async listen(body: ReadableStream<BufferSource>): Promise<void> {
    const { connection } = this;
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    for (let unfinished = ""; ;) {
      const silence = setTimeout(() => connection.abort(), this.heartbeat * MISSED_HEARTBEATS);
      const { done, value } = await reader.read().finally(() => clearTimeout(silence));
      if (done) return;
      const lines = value.split("\n");
      lines[0] = unfinished + (lines[0] ?? "");
      unfinished = lines.pop() ?? "";
      for (const line of lines)
        if (line.startsWith("data: ") && !this.isClosed)
          this.events.onMessage(fromJson(line.slice("data: ".length)));
    }
  }
}
