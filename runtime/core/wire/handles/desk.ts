import type { Desk, HandleAddress, Note } from "../calls/passage.js";
import { HOST_LIFE, HOST_THREAD } from "../calls/route.js";
import type { Switchboard } from "../calls/switchboard.js";
import { facadeOf } from "./facade.js";
import { Handle, handleOf, type FilterFactory } from "./handle.js";
import { Ledger } from "./ledger.js";

/** One thread's handles: it numbers its exports, and keeps the ledger up to date. */
export class HandleDesk implements Desk {
  /** Only on the host's thread. */
  readonly ledger: Ledger | undefined;
  /** Opens a channel between two threads, or tells the first that the second has gone. The host's fleet sets it. */
  connect: ((from: number, to: number) => void) | undefined;
  private readonly exports = new Map<number, (id: number) => void>();
  private lastId = 0;
  private readonly collected = new FinalizationRegistry<Handle>((handle) => handle.release());

  constructor(
    readonly board: Switchboard,
    private readonly filterOf: FilterFactory,
  ) {
    if (board.thread !== HOST_THREAD) return;
    this.ledger = new Ledger((owner, id) => this.tell(owner, ["free", id]));
    this.ledger.open(HOST_LIFE);
  }

  /** Gives the id of a new export. `onFree` is called when its last handle has ended. */
  register(onFree: (id: number) => void): number {
    this.exports.set(++this.lastId, onFree);
    return this.lastId;
  }

  unregister(id: number): void {
    this.exports.delete(id);
  }

  count({ life, id }: HandleAddress, holder: number, change: 1 | -1): void {
    this.tell(HOST_LIFE, ["count", life, id, holder, change]);
  }

  receive(addresses: readonly HandleAddress[]): object[] {
    return addresses.map((address) => {
      const handle = new Handle(address, this.letGo, this.filterOf);
      const facade = facadeOf(handle);
      this.collected.register(facade, handle, handle);
      return facade;
    });
  }

  release(values: readonly object[]): void {
    for (const value of values) handleOf(value)?.release();
  }

  onNote(note: Note, fromThread: number): void {
    if (note[0] === "count") this.ledger?.count(note[1], note[2], note[3], note[4]);
    else if (note[0] === "free") this.exports.get(note[1])?.(note[1]);
    else this.connect?.(fromThread, note[1]);
  }

  onLife(life: number, isAlive: boolean): void {
    if (isAlive) this.ledger?.open(life);
    else this.ledger?.close(life);
  }

  private readonly letGo = (handle: Handle): void => {
    this.collected.unregister(handle);
    this.count(handle.address, this.board.life, -1);
  };

  private tell(life: number, note: Note): void {
    const { board } = this;
    if (life === board.life) this.onNote(note, board.thread);
    else board.peerOfLife(life)?.note(note);
  }
}
