/**
 * @Remotable
 * @Callback AccountAlerts
 */
export interface AccountService {
  report(customer: string): Promise<string>;
  withdraw(customer: string, amount: number): Promise<void>;
}

export interface AccountAlerts {
  balanceIsLow(balance: string): Promise<void>;
}

export interface Account {
  readonly cash: number;
  readonly shares: Readonly<Record<string, number>>;
}

/** @Remotable */
export interface LedgerService {
  account(customer: string): Promise<Account>;
  debit(customer: string, amount: number): Promise<number>;
}

/** @Remotable */
export interface StockQuotes {
  price(symbol: string, currency: string): Promise<number>;
}
