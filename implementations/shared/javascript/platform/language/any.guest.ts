// QuickJS gives the error of `Promise.any` no message.
function any(this: PromiseConstructor, items: Iterable<unknown>): Promise<unknown> {
  return new this((resolve, reject) => {
    const errors: unknown[] = [];
    let pending = 1;
    const countDown = () => {
      if (--pending === 0) reject(new AggregateError(errors, "All promises were rejected"));
    };
    for (const item of items) {
      const index = errors.push(undefined) - 1;
      pending++;
      this.resolve(item).then(resolve, (error: unknown) => {
        errors[index] = error;
        countDown();
      });
    }
    countDown();
  });
}

export const methods = { "Promise.any": any };
