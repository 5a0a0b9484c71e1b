import { Callback, Constructor, Property, Reference } from "pienza";
import type { AccountAlerts, AccountService, LedgerService, StockQuotes } from "./services.js";

@Constructor("ledger", "currency")
export class Teller implements AccountService {
  @Reference quotes!: StockQuotes;
  @Property lowBalance = 0;
  @Callback alerts!: AccountAlerts;

  constructor(
    private readonly ledger: LedgerService,
    private readonly currency: string,
  ) {}

  async report(customer: string): Promise<string> {
    const { cash, shares } = await this.ledger.account(customer);
    let invested = 0;
    for (const [symbol, count] of Object.entries(shares))
      invested += count * (await this.quotes.price(symbol, this.currency));
    return `${cash} ${this.currency} in cash, ${invested} ${this.currency} in shares`;
  }

  async withdraw(customer: string, amount: number): Promise<void> {
    const balance = await this.ledger.debit(customer, amount);
    if (balance < this.lowBalance) await this.alerts.balanceIsLow(`${balance} ${this.currency}`);
  }
}
