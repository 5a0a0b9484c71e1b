import { byReference } from "pienza";

interface Adder {
  add(a: number, b: number): Promise<number>;
}

export default class Subject {
  next!: Adder;

  add(a: number, b: number): number {
    return a + b;
  }

  echo(value: unknown): unknown {
    return value;
  }

  async drive(calls: number): Promise<number> {
    let sum = 0;
    for (let call = 0; call < calls; call++) sum = await this.next.add(sum, 1);
    return sum;
  }

  *rows(): unknown {
    for (let id = 0; ; id++) yield { id, name: "pici" };
  }

  adder(): unknown {
    return byReference((a: number, b: number) => a + b);
  }

  async callBack(add: Adder["add"], calls: number): Promise<number> {
    let sum = 0;
    for (let call = 0; call < calls; call++) sum = await add(sum, 1);
    return sum;
  }

  crunch(rounds: number): number {
    let hash = 1;
    for (let round = 0; round < rounds; round++) hash = Math.imul(hash ^ round, 16_777_619);
    return hash;
  }
}
