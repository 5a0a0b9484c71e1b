import type { HttpMount, HttpRoute } from "../../../spi.js";
import { startError } from "../../shared/http/refusal.js";

export class Mount implements HttpMount {
  isDraining = false;
  private inProgress = 0;
  private drained: Promise<void> | undefined;
  private onIdle: (() => void) | undefined;

  constructor(
    readonly route: HttpRoute,
    /** The route's, with the base path before it and no slash after it. */
    readonly path: string,
    readonly close: () => void,
  ) {}

  enter(): void {
    this.inProgress++;
  }

  leave(): void {
    if (--this.inProgress === 0) this.onIdle?.();
  }

  readonly drain = (): Promise<void> => {
    this.isDraining = true;
    return (this.drained ??= new Promise((resolve) => {
      this.onIdle = resolve;
      if (this.inProgress === 0) resolve();
    }));
  };
}

/** The routes of one port. */
export class Routes {
  /** Newest first. A path has two during an update. */
  private readonly mounts = new Map<string, readonly Mount[]>();
  private longest = 0;

  get all(): Mount[] {
    return [...this.mounts.values()].flat();
  }

  add(route: HttpRoute, basePath: string): Mount {
    const path = (basePath + route.path).replace(/\/+$/, "");
    const older = this.mounts.get(path) ?? [];
    if (older.length > (route.isUpdate ? 1 : 0))
      throw startError(`The path ${path || "/"} is already served`, "Give one of the bindings another uri.");
    const mount: Mount = new Mount(route, path, () => {
      const others = this.mounts.get(path)?.filter((each) => each !== mount) ?? [];
      if (others.length > 0) this.mounts.set(path, others);
      else this.mounts.delete(path);
    });
    this.mounts.set(path, [mount, ...older]);
    this.longest = Math.max(this.longest, path.length);
    return mount;
  }

  /** The route with the longest path that takes this one. */
  find(path: string): Mount | undefined {
    const exact = this.mounts.get(path)?.[0];
    if (exact) return exact;
    for (let end = Math.min(path.length, this.longest + 1); end > 0;) {
      end = path.lastIndexOf("/", end - 1);
      const mount = end < 0 ? undefined : this.mounts.get(path.slice(0, end))?.[0];
      if (mount && (mount.route.takesPathsBelow || end === path.length - 1)) return mount;
    }
    return undefined;
  }
}
