import { connect, isIP, type Socket } from "node:net";
import { connect as connectSecurely } from "node:tls";
import { StompSocketState, type IStompSocket } from "@stomp/stompjs";
import type { Broker } from "./broker.js";
import { FrameGuard } from "./frame-guard.js";

/** TCP in the shape of the WebSocket that the client library expects. */
export class StompSocket implements IStompSocket {
  readonly url: string;
  readyState: number = StompSocketState.CONNECTING;
  onopen: IStompSocket["onopen"];
  onmessage: IStompSocket["onmessage"];
  onerror: IStompSocket["onerror"];
  onclose: IStompSocket["onclose"];
  private readonly socket: Socket;

  constructor({ url, host, port, isSecure }: Broker, sizeLimit: number) {
    const guard = new FrameGuard(sizeLimit);
    const opened = () => {
      this.readyState = StompSocketState.OPEN;
      this.onopen?.();
    };
    this.url = url;
    this.socket = isSecure
      ? connectSecurely({ host, port, ...(isIP(host) === 0 && { servername: host }) }, opened)
      : connect({ host, port }, opened);
    this.socket
      .setNoDelay()
      .on("data", (chunk: Buffer) => {
        try {
          // Any bytes show that the broker lives, which a line feed tells the library.
          for (const data of ["\n", ...guard.push(chunk)]) this.onmessage?.({ data });
        } catch (error) {
          this.socket.destroy(error as Error);
        }
      })
      .on("error", (error) => void this.onerror?.(error))
      .on("close", () => {
        this.readyState = StompSocketState.CLOSED;
        this.onclose?.({});
      });
  }

  send(data: string | ArrayBuffer): void {
    if (this.socket.writable) this.socket.write(typeof data === "string" ? data : new Uint8Array(data));
  }

  close(): void {
    this.socket.destroy();
  }
}
