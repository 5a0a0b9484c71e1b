// binding.http: gives out the files of a resource component.
import { isUtf8 } from "node:buffer";
import { posix } from "node:path";
import { pipeline } from "node:stream/promises";
import { lookup } from "mrmime";
import { encodePath, serviceAddress } from "../../runtime/plugins/shared/http/address.js";
import { claimRoute } from "../../runtime/plugins/shared/http/claims.js";
import { Refusal, requireMethod, startError } from "../../runtime/plugins/shared/http/refusal.js";
import { patienceOf } from "../../runtime/plugins/shared/http/settings.js";
import {
  isFailure,
  type BindingType,
  type HttpExchange,
  type HttpHost,
  type Invoker,
  type Limits,
} from "../../runtime/spi.js";
import { LANGUAGE, type FileFacts } from "./folder.js";

const PIECE = 256 * 1024;

/** The part that a Range header asks for. Several ranges, which a server may ignore, give the whole. */
function rangeOf(
  { request, response }: HttpExchange,
  size: number,
  etag: string,
): [number, number] | undefined {
  const { range = "", "if-range": condition = etag } = request.headers;
  const [, from = "", to = ""] = /^bytes=(\d*)-(\d*)$/.exec(range) ?? [];
  if (from + to === "" || condition !== etag) return undefined;
  const start = from === "" ? Math.max(size - Number(to), 0) : Number(from);
  const end = from === "" || to === "" ? size : Math.min(Number(to) + 1, size);
  if (start < end) return [start, end];
  response.setHeader("content-range", `bytes */${size}`);
  throw new Refusal(416, "The range is outside the file.");
}

/** Text in any other encoding is left to declare its own. A piece may end in the middle of a character. */
function contentType(path: string, head: Uint8Array): string {
  const type = lookup(path) ?? (path.endsWith(".ico") ? "image/x-icon" : "application/octet-stream");
  const isText =
    type.startsWith("text/") &&
    [0, 1, 2, 3].some((cut) => isUtf8(head.subarray(0, Math.max(head.length, PIECE) - cut)));
  return isText ? `${type}; charset=utf-8` : type;
}

async function send(exchange: HttpExchange, folder: Invoker, limits: Limits): Promise<void> {
  requireMethod(exchange, ["GET", "HEAD"]);
  const { request, response, rest, query, invokeOptions } = exchange;
  const file = (await folder.invoke("find", [rest], invokeOptions)) as FileFacts | null;
  if (file === null) throw new Refusal(404, "There is no such file.");
  if (!rest.endsWith("/") && !rest.endsWith(`/${file.path}`)) {
    // A page's relative links need the slash. The location is relative too, so that it holds behind any proxy.
    const name = posix.basename(new URL(exchange.url).pathname + encodePath(rest));
    exchange.reply(302, { location: `./${name}/${query && `?${query}`}` });
    return;
  }
  const etag = `"${file.version}"`;
  const headers = { etag, "cache-control": "no-cache", "accept-ranges": "bytes" };
  if (request.headers["if-none-match"]?.includes(etag)) {
    exchange.reply(304, headers);
    return;
  }
  const range = rangeOf(exchange, file.size, etag);
  const [start, end] = range ?? [0, file.size];
  const piece = Math.min(PIECE, Math.ceil(limits.messageSize / 2));
  const read = (at: number) =>
    folder.invoke("read", [file.path, at, Math.min(piece, end - at)], invokeOptions) as Promise<Uint8Array>;
  const head = await read(start);
  response.writeHead(range ? 206 : 200, {
    ...headers,
    ...(range && { "content-range": `bytes ${start}-${end - 1}/${file.size}` }),
    "content-type": contentType(file.path, head),
    "content-length": end - start,
    "x-content-type-options": "nosniff",
  });
  async function* pieces() {
    for (let at = start; at < end && exchange.method === "GET"; at += piece) {
      const bytes = at === start ? head : await read(at);
      if (bytes.length < Math.min(piece, end - at)) throw new Error("The file shrank.");
      yield bytes;
    }
  }
  response.setTimeout(patienceOf(limits) * 6, () => response.destroy());
  // A download that fails ends its connection, which tells the client all that it can be told.
  await pipeline(pieces, response).catch(() => undefined);
}

const noResource = () =>
  startError("It serves only <implementation.resource>", "Use binding.jsonrpc or binding.ws.");

async function requireFolder(service: Invoker): Promise<void> {
  // Any other error is a policy's, which each request will meet for itself.
  const outcome = await service.invoke("isResourceFolder", []).catch((error: unknown) => error);
  if (isFailure(outcome) && outcome.code === "NO_SUCH_OPERATION") throw noResource();
}

export default {
  resolve(element, context) {
    const { side } = context.endpoint;
    const address = side === "service" ? serviceAddress(element, context) : undefined;
    if (side === "reference") {
      const message = "<binding.http> does not work on a reference.";
      context.monitor.error(
        "UnsupportedExtension",
        element.location,
        message,
        "Use binding.jsonrpc or binding.ws.",
      );
    }
    return Promise.resolve(
      address && {
        intents: address.intents,
        check(check) {
          if (check.language !== undefined && check.language !== LANGUAGE) throw noResource();
          claimRoute(check, address, context.options);
        },
        async serve(folder, { registry, limits, isUpdate }) {
          await requireFolder(folder);
          const http = await registry.host<HttpHost>("http");
          const handle = (exchange: HttpExchange) => send(exchange, folder, limits);
          return http.mount({ ...address, takesPathsBelow: true, isStatic: true, isUpdate, handle });
        },
      },
    );
  },
} satisfies BindingType;
