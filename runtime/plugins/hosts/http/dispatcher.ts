import {
  continueTrace,
  type Authenticate,
  type HttpRefusal,
  type HttpRoute,
  type StartContext,
} from "../../../spi.js";
import { overloaded, PLAIN_TEXT, Refusal, startError } from "../../shared/http/refusal.js";
import { MAX_REQUESTS, patienceOf } from "../../shared/http/settings.js";
import type { Arrival } from "./arrival.js";
import { BodyReader } from "./body.js";
import { Exchange, type Guards } from "./exchange.js";
import type { Mount } from "./mount.js";
import { foreignPage, Origins } from "./origins.js";

/** Takes a request through the checks that every route shares, and then to its route. */
export class Dispatcher {
  private readonly guards: Guards;
  private room: number;

  constructor(
    private readonly context: StartContext,
    authenticate: Authenticate | undefined,
  ) {
    const { options, limits } = context;
    this.guards = { origins: new Origins(options), bodies: new BodyReader(limits), authenticate };
    this.room = options.maxRequests ?? MAX_REQUESTS;
    if (this.room < 1) throw startError(`maxRequests is ${this.room}`, "Make it 1 or more.");
  }

  /** Never rejects. */
  async dispatch(arrival: Arrival, mount: Mount, rest: string): Promise<void> {
    const { route } = mount;
    const { request, response } = arrival;
    const exchange = new Exchange(arrival, mount.path, rest, this.guards);
    const isCounted = !mount.isDraining && this.room > 0;
    if (isCounted) {
      this.room--;
      mount.enter();
    }
    try {
      this.guards.origins.checkHost(request);
      if (!this.guards.origins.admit(request, response) && !route.isStatic) throw foreignPage();
      if (!isCounted) throw mount.isDraining ? new Refusal(503, "The service is stopping.") : overloaded();
      if (exchange.method === "OPTIONS") answerPreflight(exchange);
      else {
        if (route.isGuarded) await exchange.authenticate();
        await continueTrace(request.headers, () => route.handle(exchange));
      }
    } catch (error) {
      this.refuse(exchange, route, error);
    }
    if (!isCounted) return;
    if (response.writableEnded && !response.writableFinished && !request.socket.destroyed) {
      // The reply is still on its way, and a client that stops reading must not keep its place.
      response.setTimeout(patienceOf(this.context.limits), () => response.destroy());
      await new Promise((resolve) => {
        const done = () => resolve(request.socket.off("close", done));
        response.once("close", done);
        // A response that waits behind another on its connection never hears of the close.
        if (response.socket === null) request.socket.setMaxListeners(0).once("close", done);
      });
    }
    this.room++;
    mount.leave();
  }

  private refuse(exchange: Exchange, route: HttpRoute, error: unknown): void {
    let refusal: HttpRefusal = { status: 500, message: "The server failed. Its log has the cause." };
    if (error instanceof Refusal) refusal = error;
    else this.context.log(`${route.path} failed: ${error instanceof Error ? error.stack : String(error)}`);
    try {
      if (route.refuse) route.refuse(exchange, refusal);
      else exchange.reply(refusal.status, PLAIN_TEXT, `${refusal.message}\n`);
    } catch {
      // Part of a reply has gone already.
      if (!exchange.response.writableEnded) exchange.response.destroy();
    }
  }
}

function answerPreflight(exchange: Exchange): void {
  exchange.reply(204, {
    "access-control-allow-methods": "GET, HEAD, POST",
    "access-control-allow-headers": exchange.request.headers["access-control-request-headers"] ?? "",
    "access-control-max-age": "600",
  });
}
