import { Reference } from "pienza";

export class Relay {
  @Reference() subject;

  echo(value) {
    return value;
  }

  fail(sku) {
    const cause = new Error("supplier is closed");
    throw Object.assign(new Error(`Cannot order ${sku}`, { cause }), { name: "Backordered", sku });
  }

  failAll() {
    return Promise.any([Promise.reject(new RangeError("none in Oslo")), Promise.reject("closed")]);
  }

  async bounce(times, last) {
    await new Promise((resolve) => setImmediate(resolve));
    return this.subject.bounce(times, last);
  }
}
