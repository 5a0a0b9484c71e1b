import type { HttpExchange, HttpOptions, HttpRefusal } from "../../../spi.js";

/** Thrown from a route's `handle`, it reaches the route's `refuse`. */
export class Refusal extends Error implements HttpRefusal {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const PLAIN_TEXT = { "content-type": "text/plain; charset=utf-8" };

export const overloaded = () => new Refusal(503, "The server is overloaded. Try again later.");

export function requireMethod({ method, response }: HttpExchange, allowed: readonly string[]): void {
  if (allowed.includes(method)) return;
  response.setHeader("allow", allowed.join(", "));
  throw new Refusal(405, `The method ${method} is not allowed here. Use ${allowed.join(" or ")}.`);
}

/** An error for `serve` or `connect` to reject with. */
export const startError = (message: string, remedy: string) => Object.assign(new Error(message), { remedy });

export function requireAuthenticator({ authenticate }: HttpOptions): void {
  if (authenticate !== undefined) return;
  throw startError(
    "It requires authentication, and nothing authenticates",
    "Give the option authenticate, or the flag --authenticate.",
  );
}
