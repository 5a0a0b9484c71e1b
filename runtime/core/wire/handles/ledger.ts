import { cached } from "../../util/collections.js";

/** By the life of each thread that holds the handle. */
type Counts = Map<number, number>;

/**
 * Counts who holds each handle of a domain. It is kept on the host's thread, which hears of every death.
 *
 * The sender of a message adds a count for the receiver, and the receiver takes it off. Those two notes
 * may arrive in either order, but the sender's own count stands until after the first of them.
 */
export class Ledger {
  /** By the life of the owner's thread, then by id. */
  private readonly owners = new Map<number, Map<number, Counts>>();

  constructor(private readonly free: (owner: number, id: number) => void) {}

  get size(): number {
    return [...this.owners.values()].reduce((sum, { size }) => sum + size, 0);
  }

  open(life: number): void {
    cached(this.owners, life, () => new Map());
  }

  close(life: number): void {
    this.owners.delete(life);
    for (const [owner, handles] of this.owners)
      for (const [id, counts] of handles) if (counts.delete(life)) this.freeIfUnheld(owner, id, counts);
  }

  count(owner: number, id: number, holder: number, change: number): void {
    const handles = this.owners.get(owner);
    if (handles === undefined) return;
    const counts = cached(handles, id, (): Counts => new Map());
    const count = this.owners.has(holder) ? (counts.get(holder) ?? 0) + change : 0;
    if (count === 0) counts.delete(holder);
    else counts.set(holder, count);
    this.freeIfUnheld(owner, id, counts);
  }

  private freeIfUnheld(owner: number, id: number, counts: Counts): void {
    if (counts.size > 0) return;
    this.owners.get(owner)?.delete(id);
    this.free(owner, id);
  }
}
