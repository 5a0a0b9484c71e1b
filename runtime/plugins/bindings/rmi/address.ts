import type { BoundEndpoint, XmlElement } from "../../../spi.js";
import { BindingProblem } from "../../shared/binding-problem.js";
import { authority, type Endpoint } from "./jrmp/protocol.js";

const DEFAULT_PORT = "1099";
const LOOPBACK = "127.0.0.1";

export interface Address extends Endpoint {
  readonly name: string;
}

export const urlOf = (address: Address): string => `rmi://${authority(address)}/${address.name}`;

const invalid = (message: string) =>
  new BindingProblem(
    "InvalidBindingURI",
    message,
    'Write uri="rmi://host:port/name", or host, port and serviceName.',
  );

/** As for java.rmi.Naming, the scheme and the authority may be left out. */
function parse(uri: string): { host?: string; port?: string; name?: string } {
  try {
    const url = new URL(uri.replace(/^(rmi:)?\/\/:/i, `rmi://${LOOPBACK}:`), "rmi:///");
    if (url.protocol === "rmi:" && url.username + url.password + url.search + url.hash === "")
      return {
        host: url.hostname,
        port: url.port,
        name: decodeURIComponent(url.pathname.replace(/^\//, "")),
      };
  } catch {
    // Reported below, like any other fault.
  }
  throw invalid(`"${uri}" is not an RMI URL.`);
}

/** Attributes win over the parts of `uri`. */
export function readAddress({ attributes }: XmlElement, endpoint: BoundEndpoint): Address {
  const given = (attribute: string, fromUri = "", standard = "") =>
    [attributes.get(attribute)?.trim(), fromUri].find(Boolean) ?? standard;
  const uri = parse(given("uri"));
  const host = given("host", uri.host, LOOPBACK).replace(/^\[(.*)\]$/, "$1");
  const port = given("port", uri.port, DEFAULT_PORT);
  const name = given(
    "serviceName",
    uri.name,
    endpoint.side === "service" || endpoint.isWired ? endpoint.uri : "",
  );
  if (!/^[\w.:%-]{1,255}$/.test(host)) throw invalid(`"${host}" is not a host.`);
  if (!/^\d+$/.test(port) || Number(port) < 1 || Number(port) > 0xffff)
    throw invalid(`"${port}" is not a port from 1 to 65535.`);
  if (name === "") throw invalid("<binding.rmi> does not say what to call.");
  // Node may take localhost for ::1, where Java does not look.
  return { host: host.toLowerCase() === "localhost" ? LOOPBACK : host, port: Number(port), name };
}
