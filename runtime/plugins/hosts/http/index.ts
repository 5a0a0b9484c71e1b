import type { ServerResponse } from "node:http";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type {
  Authenticate,
  HostType,
  HttpHandler,
  HttpHost,
  HttpMount,
  HttpRoute,
  StartContext,
} from "../../../spi.js";
import { PLAIN_TEXT, requireAuthenticator, startError } from "../../shared/http/refusal.js";
import { portFor } from "../../shared/http/settings.js";
import { frameworkArrival, isFastify, plainArrival, type Arrival } from "./arrival.js";
import { Dispatcher } from "./dispatcher.js";
import { Routes, type Mount } from "./mount.js";
import { openPort, type OpenPort } from "./server.js";

interface Site {
  readonly routes: Routes;
  readonly opening: Promise<OpenPort | undefined>;
}

function decoded(path: string): string | undefined {
  try {
    return path.includes("%") ? decodeURIComponent(path) : path;
  } catch {
    return undefined;
  }
}

function notFound(response: ServerResponse): void {
  response.writeHead(404, { ...PLAIN_TEXT, connection: "close" }).end("Nothing is served at this path.\n");
}

class Http implements HttpHost {
  private readonly urls = new Map<number | false, string>();
  private readonly sites = new Map<number | false, Site>();
  private readonly basePath: string;
  private readonly dispatcher: Dispatcher;

  constructor(
    private readonly context: StartContext,
    authenticate: Authenticate | undefined,
  ) {
    this.basePath = `/${context.options.basePath ?? ""}`.replace(/\/+/g, "/").replace(/\/$/, "");
    this.dispatcher = new Dispatcher(context, authenticate);
  }

  get url(): string | undefined {
    return this.urlOf(undefined) ?? [...this.urls.values()][0];
  }

  urlOf(port: number | undefined): string | undefined {
    return this.urls.get(this.portFor(port));
  }

  async mount(route: HttpRoute): Promise<HttpMount> {
    if (route.isGuarded) requireAuthenticator(this.context.options);
    const port = this.portFor(route.port);
    const site = this.sites.get(port) ?? this.open(port);
    await site.opening;
    return site.routes.add(route, this.basePath);
  }

  readonly handler: HttpHandler = (request, reply, next) => {
    const arrival = frameworkArrival(request, reply);
    const serve = [...this.sites.values()].map(({ routes }) => this.route(arrival, routes)).find(Boolean);
    if (!isFastify(reply)) {
      if (serve) serve();
      else if (next) next();
      else notFound(arrival.response);
    } else if (serve) {
      for (const [name, value] of Object.entries(reply.getHeaders()))
        if (value !== undefined) arrival.response.setHeader(name, value);
      reply.hijack();
      serve();
    } else reply.callNotFound();
  };

  async close(): Promise<void> {
    const sites = [...this.sites.values()];
    this.sites.clear();
    await Promise.all(sites.map(async ({ opening }) => (await opening)?.close()));
  }

  private portFor(named: number | undefined): number | false {
    return portFor(this.context.options, named);
  }

  private open(port: number | false): Site {
    const routes = new Routes();
    const listen = async () => {
      if (port === false) return undefined;
      const open = await openPort(port, this.context, (request, response) => {
        const serve = this.route(plainArrival(request, response), routes);
        if (serve) serve();
        else notFound(response);
      });
      this.urls.set(port, open.origin + this.basePath);
      return open;
    };
    const site = { routes, opening: listen() };
    this.sites.set(port, site);
    site.opening.catch(() => this.sites.delete(port));
    return site;
  }

  /** What serves the request, if it is one of ours. */
  private route(arrival: Arrival, routes: Routes): (() => void) | undefined {
    const path = decoded(arrival.path);
    if (path === undefined) return undefined;
    const mount = routes.find(path);
    if (mount?.path !== path && path === `${this.basePath}/health`)
      return () => reportHealth(arrival.response, routes.all);
    return mount && (() => void this.dispatcher.dispatch(arrival, mount, path.slice(mount.path.length)));
  }
}

function reportHealth(response: ServerResponse, mounts: readonly Mount[]): void {
  const isUp =
    mounts.some(({ route, isDraining }) => !isDraining && !route.isAuxiliary) ||
    !mounts.some(({ isDraining }) => isDraining);
  response
    .writeHead(isUp ? 200 : 503, { "content-type": "application/json", "cache-control": "no-store" })
    .end(JSON.stringify({ status: isUp ? "ok" : "stopping" }));
}

async function loadAuthenticate(path: string): Promise<Authenticate> {
  const module = (await import(pathToFileURL(resolve(path)).href)) as { default?: unknown };
  if (typeof module.default === "function") return module.default as Authenticate;
  throw startError(`${path} exports no function`, "Make the function that authenticates its default export.");
}

export default {
  async start(context) {
    const { authenticate, port } = context.options;
    if ((port as unknown) === true) throw startError("The option port is true", "Give a number, or false.");
    return new Http(
      context,
      typeof authenticate === "string" ? await loadAuthenticate(authenticate) : authenticate,
    );
  },
} satisfies HostType<HttpHost>;
