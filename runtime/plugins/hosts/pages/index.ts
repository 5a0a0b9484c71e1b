// The host named "pages": scaDomain.js, and the stream that pushes to the pages that load it.
import { readFile } from "node:fs/promises";
import type {
  BoundEndpoint,
  HostType,
  HttpExchange,
  HttpHost,
  HttpMount,
  HttpRoute,
  Listener,
  StartContext,
} from "../../../spi.js";
import { encodePath } from "../../shared/http/address.js";
import { isBeyondPages, PUSH_PATH, SCRIPT_PATH } from "../../shared/http/claims.js";
import type { Outlet, Pages } from "../../shared/http/pages.js";
import { overloaded, Refusal, requireAuthenticator, requireMethod } from "../../shared/http/refusal.js";
import { MAX_REQUESTS } from "../../shared/http/settings.js";
import type { Manifest, PageService } from "./manifest.js";
import { HEARTBEAT_MS, PushStream } from "./push-stream.js";

const CLIENT = new URL("./page.guest.js", import.meta.url);
const SCRIPT_HEADERS = { "content-type": "text/javascript; charset=utf-8", "cache-control": "no-cache" };

interface PageReference {
  readonly name: string;
  readonly isGuarded: boolean;
}

class PageHost implements Pages {
  private readonly services = new Set<PageService>();
  private readonly references = new Set<PageReference>();
  private stream: PushStream | undefined;
  private mounting: Promise<HttpMount[]> | undefined;
  private client: Promise<string> | undefined;

  constructor(
    private readonly http: HttpHost,
    private readonly context: StartContext,
  ) {}

  async offer({ bindingName, behaviour }: BoundEndpoint, route: HttpRoute): Promise<Listener> {
    if (isBeyondPages(route, this.context.options)) return this.http.mount(route);
    if (route.isGuarded) requireAuthenticator(this.context.options);
    await this.mountOwnRoutes();
    const mount = await this.http.mount(route);
    const service = {
      name: bindingName,
      url: `..${encodePath(route.path)}`,
      endingOperations: behaviour.isConversational ? (behaviour.endingOperations ?? []) : undefined,
    };
    this.services.add(service);
    return {
      drain: () => mount.drain(),
      close: () => {
        this.services.delete(service);
        mount.close();
      },
    };
  }

  async openOutlet(name: string, isGuarded: boolean): Promise<Outlet> {
    if (isGuarded) requireAuthenticator(this.context.options);
    await this.mountOwnRoutes();
    const stream = (this.stream ??= new PushStream(this.context.log));
    const reference = { name, isGuarded };
    this.references.add(reference);
    return {
      push: (json) => stream.push(json, isGuarded),
      close: async () => {
        if (!this.references.delete(reference) || this.references.size > 0) return;
        this.stream = undefined;
        await stream.close();
      },
    };
  }

  async close(): Promise<void> {
    for (const mount of (await this.mounting) ?? []) mount.close();
  }

  private async mountOwnRoutes(): Promise<void> {
    const { http } = this;
    this.mounting ??= Promise.all([
      http.mount({
        path: SCRIPT_PATH,
        isAuxiliary: true,
        isStatic: true,
        handle: this.sendScript,
      }),
      http.mount({ path: PUSH_PATH, isAuxiliary: true, handle: this.admitPage }),
    ]);
    await this.mounting.catch((error: unknown) => {
      this.mounting = undefined;
      throw error;
    });
  }

  private readonly sendScript = async (exchange: HttpExchange): Promise<void> => {
    requireMethod(exchange, ["GET", "HEAD"]);
    const client = await (this.client ??= readFile(CLIENT, "utf8"));
    const manifest: Manifest = {
      scriptUrl: exchange.url,
      services: [...this.services],
      references: [...new Set([...this.references].map(({ name }) => name))],
      heartbeat: HEARTBEAT_MS,
    };
    exchange.reply(
      200,
      SCRIPT_HEADERS,
      `(() => {\n${client}guest.install(${JSON.stringify(manifest)});\n})();\n`,
    );
  };

  /** Only by POST, for which a browser always tells the page's origin. */
  private readonly admitPage = async (exchange: HttpExchange): Promise<void> => {
    requireMethod(exchange, ["POST"]);
    const isGuarded = [...this.references].some((reference) => reference.isGuarded);
    if (isGuarded) await exchange.authenticate();
    const { stream } = this;
    if (stream === undefined) throw new Refusal(503, "No reference pushes to pages at present.");
    if (stream.size >= (this.context.options.maxRequests ?? MAX_REQUESTS)) throw overloaded();
    exchange.request.resume();
    stream.join(exchange.response, isGuarded);
  };
}

export default {
  start: async (context) => new PageHost(await context.registry.host<HttpHost>("http"), context),
} satisfies HostType<Pages>;
