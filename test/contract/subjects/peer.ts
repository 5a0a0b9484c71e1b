import { byReference, Reference, release, Scope } from "pienza";

@Scope("COMPOSITE")
export class Peer {
  @Reference() host;
  private kept;
  private log = [];
  private produced = 0;

  /** Gives what it has noted, and starts afresh. */
  state() {
    const state = { log: this.log.splice(0), produced: this.produced };
    this.produced = 0;
    return state;
  }

  apply(callback, value) {
    return callback(value);
  }

  applyTo(target, operation, value) {
    return target[operation](value);
  }

  keep(handle) {
    this.kept = handle;
  }

  useKept(value) {
    return this.kept(value);
  }

  giveKept() {
    return this.kept;
  }

  releaseKept() {
    release(this.kept);
  }

  adder(amount) {
    return { add: byReference((value) => value + amount) };
  }

  counter() {
    let total = 0;
    return byReference({
      add: (amount) => (total += amount),
      fail() {
        throw Object.assign(new Error("no good"), { sku: "A-1" });
      },
      _reset: () => (total = 0),
    });
  }

  bare() {
    return () => 1;
  }

  /** The chain comes back through the handle, while this call waits. */
  async roundTrip(value) {
    return await this.host.apply(
      byReference((given) => this.host.echo(given + 1)),
      value,
    );
  }

  async lend(count) {
    for (let index = 0; index < count; index++) await this.host.keep(byReference(() => index));
  }

  /** It yields one record again and again. */
  *rows(count) {
    const row = {};
    try {
      for (let index = 0; index < count; index++) {
        this.produced++;
        row.index = index;
        yield row;
      }
    } finally {
      this.log.push("finally");
    }
  }

  *numbers(count) {
    for (let number = 1; number <= count; number++) yield number;
  }

  /** Each item is what the host answers. */
  async *fromHost() {
    try {
      for (;;) yield await this.host.next();
    } finally {
      this.log.push("finally");
    }
  }

  *broken() {
    yield* this.numbers(10);
    throw Object.assign(new Error("no more"), { sku: "B-2" });
  }

  *badItem() {
    try {
      yield* this.numbers(10);
      yield () => 1;
    } finally {
      this.log.push("finally");
    }
  }

  *adders(count) {
    for (const amount of this.numbers(count)) yield this.adder(amount);
  }

  async sum(numbers) {
    let sum = 0;
    for await (const number of numbers) sum += number;
    return sum;
  }

  async first(items) {
    for await (const item of items) return item;
  }

  forward(items) {
    return items;
  }

  /** Reads one item, and passes on the rest. */
  async rest(items) {
    await items.next();
    return items;
  }

  async *doubled(numbers) {
    for await (const number of numbers) yield number * 2;
  }

  sumOnHost(count) {
    return this.host.sum(this.numbers(count));
  }

  itself() {
    return byReference({
      apply: (callback, value) => this.apply(callback, value),
      sum: (numbers) => this.sum(numbers),
      numbers: (count) => this.numbers(count),
    });
  }

  /** `other` is what another peer's `itself` gave. */
  async drive(other) {
    return [
      await other.apply(this.adder(1).add, 1),
      await other.sum(this.numbers(100)),
      await this.sum(await other.numbers(10)),
    ];
  }

  /** Notes how each of two calls on the host ends. */
  async waitOnHost() {
    this.log.push("started");
    for (const operation of ["wait", "echo"]) {
      try {
        await this.host[operation](1);
        this.log.push("answered");
      } catch (error) {
        this.log.push(error.code);
      }
    }
  }

  /** Only where references are asynchronous. */
  gather(count) {
    return Promise.all(Array.from({ length: count }, (_, index) => this.host.meet(index)));
  }

  async meet(value) {
    return await this.host.meet(value);
  }

  spin() {
    for (;;);
  }
}
