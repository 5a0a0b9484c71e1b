import { ANY, type Contract, type DataType, type NamedTypes } from "../../core/contracts/contract.js";
import { cached } from "../../core/util/collections.js";
import { Names } from "./names.js";

/** The named types of one generated file. Each is declared once, when it is first used. */
export abstract class Declarations {
  private readonly names: Names;
  private readonly contracts = new Map<Contract, string>();
  private readonly types = new Map<NamedTypes, Map<string, string>>();
  /** A queue, since a chain of types may be longer than the stack is deep. */
  private readonly pending: (() => string)[] = [];

  constructor(reserved: Iterable<string>) {
    this.names = new Names(reserved);
  }

  protected abstract declareContract(name: string, contract: Contract): string;
  protected abstract declareType(name: string, type: DataType, types: NamedTypes): string;

  protected nameOfContract(contract: Contract): string {
    return cached(this.contracts, contract, () =>
      this.declare(contract.name, (name) => this.declareContract(name, contract)),
    );
  }

  protected nameOfType(key: string, types: NamedTypes): string {
    const known = cached(this.types, types, () => new Map<string, string>());
    return cached(known, key, () =>
      this.declare(key, (name) => this.declareType(name, types[key] ?? ANY, types)),
    );
  }

  protected declare(wanted: string, write: (name: string) => string): string {
    const name = this.names.claimType(wanted);
    this.pending.push(() => write(name));
    return name;
  }

  /** Call it once, after the last use of a name. */
  protected written(): string[] {
    const blocks = [];
    for (const write of this.pending) blocks.push(write());
    return blocks;
  }
}
