import { unescape } from "node:querystring";
import type { ExtensionOptions } from "../../../../spi.js";

export interface Broker {
  /** Without credentials, so fit for messages. */
  readonly url: string;
  readonly host: string;
  readonly port: number;
  readonly isSecure: boolean;
  readonly credentials: Readonly<Record<string, string>>;
  readonly prefetch: number;
}

const STOMP = /^stomp(\+ssl)?:\/\/[^/]/i;
const MAX_PREFETCH = 32_767;

export const SET_URL =
  "Set the option jmsUrl (--jms-url) to the broker's STOMP connector, such as stomp://localhost:61613.";

export const unusable = (message: string, remedy: string): Error =>
  Object.assign(new Error(message), { remedy });

/** STOMP exempts the CONNECT frame from escapes, and so does the client library. ActiveMQ reads them there too. */
const escaped = (text: string) => text.replaceAll("\\", "\\\\");

function addressOf(jmsUrl: string | undefined, jndiURL: string | undefined): URL {
  const written = jmsUrl ?? jndiURL;
  if (written === undefined) throw unusable("No JMS broker is named.", SET_URL);
  if (STOMP.test(written) && URL.canParse(written)) return new URL(written);
  throw unusable(
    jmsUrl === undefined
      ? "The jndiURL is for Java clients, which speak OpenWire, and Pienza speaks STOMP."
      : "The option jmsUrl is not a stomp:// or stomp+ssl:// address.",
    SET_URL,
  );
}

export function brokerOf(options: ExtensionOptions, jndiURL: string | undefined): Broker {
  const url = addressOf(options.jmsUrl, jndiURL);
  const login = options.jmsUser ?? unescape(url.username);
  const passcode = options.jmsPassword ?? unescape(url.password);
  if (/[\r\n\0]/.test(login + passcode))
    throw unusable("STOMP cannot carry a line break in a user name or a password.", "Remove it.");
  if ([login, passcode].some((text) => /^[^!-\uffff]|[^!-\uffff]$/.test(text)))
    throw unusable(
      "ActiveMQ drops white space around a user name or a password in STOMP.",
      "Use one with none.",
    );
  const prefetch = options.jmsPrefetch ?? 16;
  if (prefetch < 1 || prefetch > MAX_PREFETCH)
    throw unusable(`The option jmsPrefetch is ${prefetch}.`, `Give a number from 1 to ${MAX_PREFETCH}.`);
  const isSecure = url.protocol === "stomp+ssl:";
  const port = Number(url.port || (isSecure ? 61612 : 61613));
  return {
    url: `${url.protocol}//${url.hostname}:${port}`,
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port,
    isSecure,
    credentials: login === "" ? {} : { login: escaped(login), passcode: escaped(passcode) },
    prefetch,
  };
}
