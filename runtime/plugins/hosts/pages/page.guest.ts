// scaDomain.js, as it runs in a page.
import { Subscription } from "./browser/subscription.js";
import { serviceProxy, type Post } from "./browser/service.js";
import type { Manifest } from "./manifest.js";

type Handlers = Record<string, unknown>;

/** An error in the page's own code shows in its console, and costs no other message. */
function callHandler(owner: object | undefined, name: string, args: unknown[]): void {
  const handler: unknown = owner && !(name in Object.prototype) && Reflect.get(owner, name);
  try {
    if (typeof handler === "function") Reflect.apply(handler, owner, args);
  } catch (error) {
    reportError(error);
  }
}

export function install({ scriptUrl, services, references, heartbeat }: Manifest): void {
  const script = (globalThis as { document?: Document }).document?.currentScript as
    HTMLScriptElement | null | undefined;
  const base = script?.src || scriptUrl;
  const page = globalThis as Handlers;
  const globals = new Set<string>();
  let subscription: Subscription | undefined;

  const post: Post = (url, init) =>
    fetch(new URL(url, base), {
      ...init,
      method: "POST",
      credentials: scaDomain.credentials,
      headers: { ...scaDomain.headers, ...init.headers },
    });

  function onMessage(message: unknown): void {
    const [name, operation, args] = message as [string, string, unknown[]];
    // A page may replace the whole global: `Ticker = { update() {} }`.
    const isReplaceable = globals.has(name) && !(name in scaDomain.services);
    callHandler(isReplaceable ? (page[name] as Handlers) : scaDomain.references[name], operation, args);
  }

  const scaDomain = {
    services: Object.create(null) as Record<string, object>,
    references: Object.create(null) as Record<string, Handlers>,
    headers: {} as Record<string, string>,
    credentials: "same-origin" as RequestCredentials,
    open(): Promise<void> {
      const onChange = (isConnected: boolean) =>
        callHandler(scaDomain, isConnected ? "onopen" : "onclose", []);
      if (references.length === 0) return Promise.resolve();
      if (subscription?.isClosed !== false)
        subscription = new Subscription(post, heartbeat, { onMessage, onChange });
      return subscription.opened;
    },
    close: () => subscription?.close(),
  };

  for (const service of services) scaDomain.services[service.name] ??= serviceProxy(service, post);
  for (const name of references) scaDomain.references[name] = {};
  for (const [name, value] of Object.entries({ ...scaDomain.references, ...scaDomain.services, scaDomain })) {
    // Replacing `fetch` or `location` would break the page. The browser's classes, such as Notification, give way.
    if (
      Object.hasOwn(page, name) &&
      /^([a-z]|(JSON|URL|Object|Array|Promise|Error|Math|Date)$)/.test(name) &&
      value !== scaDomain
    )
      continue;
    if (Reflect.set(page, name, value)) globals.add(name);
  }
  page.scaDomain = scaDomain;
}
