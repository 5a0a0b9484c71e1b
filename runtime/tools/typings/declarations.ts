import { ANY, type Contract, type DataType, type NamedTypes } from "../../core/contracts/contract.js";
import { passableNames } from "../../core/contracts/passable-types.js";
import { cached } from "../../core/util/collections.js";
import { Names } from "./names.js";
import { keyOfWay, type Way } from "./way.js";

/** The one type that all have, if there is one. */
export const commonType = ([first, ...others]: readonly string[]): string | undefined =>
  others.every((each) => each === first) ? first : undefined;

/** The named types of one generated file. Each is declared once, when it is first used. */
export abstract class Declarations {
  private readonly names: Names;
  private readonly contracts = new Map<Contract, Map<string, string>>();
  private readonly types = new Map<NamedTypes, Map<string, string>>();
  /** A queue, since a chain of types may be longer than the stack is deep. */
  private readonly pending: (() => string)[] = [];

  constructor(reserved: Iterable<string>) {
    this.names = new Names(reserved);
  }

  protected abstract declareContract(name: string, contract: Contract, way: Way): string;
  protected abstract declareType(name: string, type: DataType, types: NamedTypes, way: Way): string;

  protected nameOfContract(contract: Contract, way: Way): string {
    const known = cached(this.contracts, contract, () => new Map<string, string>());
    return cached(known, keyOfWay(way), () =>
      this.declare(contract.name, (name) => this.declareContract(name, contract, way)),
    );
  }

  protected nameOfType(key: string, types: NamedTypes, way: Way): string {
    const known = cached(this.types, types, () => new Map<string, string>());
    return cached(known, `${passableNames(types).has(key) ? keyOfWay(way) : ""} ${key}`, () =>
      this.declare(key, (name) => this.declareType(name, types[key] ?? ANY, types, way)),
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
