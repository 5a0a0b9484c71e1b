import type { Int } from "pienza";

/** The contract of tax.py. Each call is checked against it. */
export interface TaxService {
  due(cents: Int): Promise<Int>;
}
