import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { failure, messageOf } from "../../core/errors/exceptions.js";
import { Gate, Refusal } from "./gate.js";
import type { CallReply, CallRequest, Outline, State } from "./protocol.js";

const MAX_BODY = 1024 * 1024;

const FILES = new Map([
  ["/", ["text/html", new URL("./page/index.html", import.meta.url)] as const],
  ["/style.css", ["text/css", new URL("./page/style.css", import.meta.url)] as const],
  ["/icon.svg", ["image/svg+xml", new URL("./page/icon.svg", import.meta.url)] as const],
  ["/page.js", ["text/javascript", new URL("./page/page.guest.js", import.meta.url)] as const],
]);

const HEADERS = {
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

/** What the console shows and does. */
export interface Subject {
  state(afterLog: number): State;
  outline(): Promise<Outline>;
  call(request: CallRequest): Promise<CallReply>;
}

export interface ConsoleServer extends Disposable {
  /** Holds the key, after a "#" so that no request carries it by accident. */
  readonly url: string;
}

async function readCall(request: IncomingMessage): Promise<CallRequest> {
  if (!(Number(request.headers["content-length"]) <= MAX_BODY))
    throw new Refusal(
      413,
      "The console takes calls of a stated length, up to 1 MiB. Make larger ones from a program.",
    );
  const { service, operation, args } = Object(await json(request).catch(() => undefined)) as Record<
    string,
    unknown
  >;
  if (typeof service !== "string" || typeof operation !== "string" || typeof args !== "string")
    throw new Refusal(400, "A call is a JSON object with the strings service, operation and args.");
  return { service, operation, args };
}

async function answer(
  request: IncomingMessage,
  gate: Gate,
  subject: Subject,
): Promise<[type: string, body: string]> {
  gate.checkOrigin(request);
  const [path = "", query] = (request.url ?? "").split("?");
  const file = request.method === "GET" ? FILES.get(path) : undefined;
  if (file) return [file[0], await readFile(file[1], "utf8")];
  gate.checkKey(request);
  const reply = (value: unknown): [string, string] => ["application/json", JSON.stringify(value)];
  switch (`${request.method ?? ""} ${path}`) {
    case "GET /state":
      return reply(subject.state(Number(new URLSearchParams(query).get("after"))));
    case "GET /outline":
      return reply(await subject.outline());
    case "POST /call":
      return reply(await subject.call(await readCall(request)));
    default:
      throw new Refusal(404, "The console has no such page.");
  }
}

/** Listens on loopback, and nowhere else. Port 0 picks a free one. */
export async function serveConsole(subject: Subject, port: number): Promise<ConsoleServer> {
  const gate = new Gate();
  const server = createServer((request, response: ServerResponse) => {
    const send = (status: number, type: string, body: string) =>
      response.writeHead(status, { ...HEADERS, "content-type": `${type}; charset=utf-8` }).end(body);
    answer(request, gate, subject).then(
      ([type, body]) => send(200, type, body),
      (error: unknown) => send(error instanceof Refusal ? error.status : 500, "text/plain", messageOf(error)),
    );
  });
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch (error) {
    throw failure(
      "UNREACHABLE",
      `The console cannot listen on port ${port}: ${messageOf(error)}. Choose another, or leave out --console-port.`,
    );
  }
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/#${gate.key}`,
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
}
