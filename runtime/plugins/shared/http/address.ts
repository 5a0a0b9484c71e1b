// Reads the `uri` and the intents of a binding that travels over HTTP. It opens nothing.
import { posix } from "node:path";
import type { BindingContext, BoundEndpoint, HttpRoute, QName, XmlElement } from "../../../spi.js";
import { servesTls } from "./settings.js";

const AUTHENTICATION = /^(authentication|clientAuthentication)(\.transport)?$/;
const PRIVACY = /^(confidentiality|integrity|serverAuthentication)(\.transport)?$/;
const HAS_SCHEME = /^[a-z][a-z\d+.-]*:/i;

const matching = ({ intents }: BoundEndpoint, pattern: RegExp) =>
  intents.filter(({ name }) => pattern.test(name));

export interface ServiceAddress extends Pick<HttpRoute, "path" | "port" | "isGuarded"> {
  /** Those of the endpoint's intents that the host meets. */
  readonly intents: readonly QName[];
}

export interface ReferenceAddress {
  /** For a service of the same domain, its address, since the port may not be known until it opens. */
  readonly url: URL | ServiceAddress;
  readonly intents: readonly QName[];
}

function parse(
  uri: string,
  element: XmlElement,
  { monitor }: BindingContext,
  base?: string,
): URL | undefined {
  const url = URL.canParse(uri, base) ? new URL(uri, base) : undefined;
  try {
    if (url && /^https?:$/.test(url.protocol) && decodeURIComponent(url.pathname)) return url;
  } catch {
    // A stray percent sign is reported like any other fault.
  }
  monitor.error(
    "InvalidBindingURI",
    element.location,
    uri === "" ? `<${element.name}> does not say what to call.` : `"${uri}" is not an HTTP URL.`,
    'Write uri="http://host:port/path".',
  );
  return undefined;
}

/** Where a service listens: spread it into its route. Undefined after reporting a problem. */
export function serviceAddress(
  element: XmlElement,
  context: BindingContext,
  uri = element.attributes.get("uri")?.trim() ?? "",
): ServiceAddress | undefined {
  const { endpoint, options } = context;
  const authentication = matching(endpoint, AUTHENTICATION);
  const intents = [...authentication, ...(servesTls(options) ? matching(endpoint, PRIVACY) : [])];
  const security = { intents, isGuarded: authentication.length > 0 };
  if (uri === "") return { ...security, path: `/${endpoint.uri}` };
  const url = parse(uri, element, context, "http://localhost/");
  if (url === undefined) return undefined;
  const path = decodeURIComponent(url.pathname);
  if (HAS_SCHEME.test(uri))
    return { ...security, path, port: url.port === "" ? undefined : Number(url.port) };
  // A relative uri takes the place of the service's name.
  const standard = `/${endpoint.uri}`;
  const owner = posix.basename(standard) === endpoint.bindingName ? posix.dirname(standard) : standard;
  return { ...security, path: uri.startsWith("/") ? path : posix.join(owner, path) };
}

/** What a reference calls. Undefined after reporting a problem. */
export function referenceAddress(
  element: XmlElement,
  context: BindingContext,
  uri = element.attributes.get("uri")?.trim() ?? "",
): ReferenceAddress | undefined {
  if (context.endpoint.isWired) {
    const own = serviceAddress(element, context, uri);
    return own && { url: own, intents: own.intents.filter(({ name }) => PRIVACY.test(name)) };
  }
  const url = parse(uri, element, context);
  if (url === undefined) return undefined;
  const intents = [
    ...(url.username === "" ? [] : matching(context.endpoint, AUTHENTICATION)),
    ...(url.protocol === "https:" ? matching(context.endpoint, PRIVACY) : []),
  ];
  return { url, intents };
}

export const encodePath = (path: string): string => path.split("/").map(encodeURIComponent).join("/");
