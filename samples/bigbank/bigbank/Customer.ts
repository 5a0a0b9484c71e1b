import { Reference, Scope } from "pienza";
import type { AccountService } from "./services.js";

@Scope("COMPOSITE")
export class Customer {
  @Reference bank!: AccountService;
  private readonly diary: string[] = [];

  async visit(customer: string, amount: number): Promise<string[]> {
    this.diary.push(`Before: ${await this.bank.report(customer)}`);
    await this.bank.withdraw(customer, amount);
    this.diary.push(`After: ${await this.bank.report(customer)}`);
    return this.diary.splice(0);
  }

  /** The bank calls this back. */
  balanceIsLow(balance: string): void {
    this.diary.push(`Alert: only ${balance} left`);
  }
}
