import { Fifo } from "../channel/fifo.js";
import type { Invocation } from "./invocation.js";
import type { Payer } from "./reply-account.js";

interface Debt {
  size: number;
  readonly held: Fifo<Invocation>;
}

/** The answering side of reply-account.ts: what each component on one other thread has yet to take. */
export class ReplyDebts {
  private readonly debts = new Map<number, Debt>();

  constructor(private readonly start: (invocation: Invocation) => void) {}

  /** Holds a call back while its caller is behind, so that most never reach the limit. */
  admit(invocation: Invocation, payer: Payer): void {
    const debt = this.debts.get(payer.id);
    if (debt && (debt.held.size > 0 || isBehind(debt, payer))) debt.held.push(invocation);
    else this.start(invocation);
  }

  hasRoom({ id, limit }: Payer): boolean {
    return (this.debts.get(id)?.size ?? 0) <= limit;
  }

  charge({ id }: Payer, size: number): void {
    const debt = this.debts.get(id) ?? { size: 0, held: new Fifo() };
    debt.size += size;
    this.debts.set(id, debt);
  }

  credit(payer: number, size: number): void {
    const debt = this.debts.get(payer);
    if (debt === undefined) return;
    debt.size -= size;
    for (let next = debt.held.first; next?.payer && !isBehind(debt, next.payer); next = debt.held.first) {
      debt.held.shift();
      this.start(next);
    }
    if (debt.size <= 0 && this.debts.get(payer) === debt) this.debts.delete(payer);
  }
}

const isBehind = ({ size }: Debt, { limit }: Payer) => size > limit / 4;
