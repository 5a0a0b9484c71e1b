import { WeakCache } from "../../util/weak-cache.js";
import { Route, type Replica, type RouteSpec } from "./route.js";

/** A new version has taken the place of the component `from`. */
export interface Redirect {
  readonly from: number;
  readonly to: RouteSpec;
}

/** Where each replaced component's calls go now, however often it has been replaced since. */
export class Redirects {
  private readonly latest = new Map<number, RouteSpec>();

  get all(): Redirect[] {
    return [...this.latest].map(([from, to]) => ({ from, to }));
  }

  add({ from, to }: Redirect): void {
    for (const [earlier, { id }] of this.latest) if (id === from) this.latest.set(earlier, to);
    this.latest.set(from, to);
  }

  follow(spec: RouteSpec): RouteSpec {
    return this.latest.get(spec.id) ?? spec;
  }
}

/** One thread's routes. Each is shared by the wires to its component, and goes with the last of them. */
export class Routes {
  private readonly routes = new WeakCache<number, Route>();
  private readonly redirects = new Redirects();
  private replaced: Replica[] = [];

  constructor(private readonly thread: number) {}

  /** Whether this thread still awaits a reply from a component that has been replaced. */
  get awaitsReplaced(): boolean {
    this.replaced = this.replaced.filter(({ inFlight }) => inFlight > 0);
    return this.replaced.length > 0;
  }

  to(target: RouteSpec): Route {
    const spec = this.redirects.follow(target);
    return this.routes.obtain(spec.id, () => new Route(spec, this.thread));
  }

  redirect(redirect: Redirect): void {
    this.redirects.add(redirect);
    for (const route of this.routes.values()) {
      if (route.id === redirect.from) this.replaced.push(...route.leadTo(redirect.to));
    }
  }
}
