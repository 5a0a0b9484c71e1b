import { Scope } from "pienza";
import type { Account } from "./services.js";

@Scope("COMPOSITE")
export class Ledger {
  private readonly accounts = new Map<string, Account>([["1001", { cash: 1200, shares: { ACME: 10 } }]]);

  account(customer: string): Account {
    const account = this.accounts.get(customer);
    if (account === undefined) throw new Error(`There is no customer ${customer}.`);
    return account;
  }

  debit(customer: string, amount: number): number {
    const { cash, shares } = this.account(customer);
    if (!(amount > 0 && amount <= cash)) throw new RangeError(`Cannot take ${amount} from ${cash}.`);
    this.accounts.set(customer, { cash: cash - amount, shares });
    return cash - amount;
  }
}
