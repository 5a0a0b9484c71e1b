import { existsSync, readFileSync } from "node:fs";
import type { Answer, Request, Requester } from "./contract.js";
import { requests as crypto } from "./crypto/requests.js";
import { requests as fetch } from "./fetch/requests.js";
import { requests as intl } from "./intl/requests.js";
import { requests as language } from "./language/requests.js";
import { requests as node } from "./node/requests.js";
import { requests as web } from "./web/requests.js";
import { requests as zlib } from "./zlib/requests.js";

const PART_NAME = /^[a-z]+\/[a-z0-9-]+$/;
const LONGEST_MESSAGE = 1000;

const REQUESTS = new Map<string, Request>(
  Object.entries({ ...web, ...language, ...intl, ...crypto, ...zlib, ...node, ...fetch }),
);
const scripts = new Map<string, string>();

/** A script whose value takes the realm, and gives the part's exports. */
export function partScript(part: string): string {
  let script = scripts.get(part);
  if (script === undefined) {
    const file = PART_NAME.test(part) && new URL(`./${part}.guest.js`, import.meta.url);
    // The file system's own error would name the host's folder.
    if (!file || !existsSync(file)) throw new Error("the guest asked for an unknown part");
    const code = readFileSync(file, "utf8");
    script = `(function (realm) { with (realm) return (function () {${code}\nreturn guest; })(); })`;
    scripts.set(part, script);
  }
  return script;
}

export function answer(name: string, requester: Requester, args: unknown[]): Answer {
  const request = REQUESTS.get(name);
  if (request === undefined) throw new Error("the guest made an unknown request");
  try {
    return [request(requester, ...args)];
  } catch (error) {
    // An error that is meant to end the sandbox must not become one that it can catch.
    requester.checkDeadline();
    const { name, message, code } = error as Error & { code?: unknown };
    return [
      undefined,
      { name, message: message.slice(0, LONGEST_MESSAGE), code: typeof code === "string" ? code : undefined },
    ];
  }
}
