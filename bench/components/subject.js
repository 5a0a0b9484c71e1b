/* global next */
export const add = (a, b) => a + b;
export const echo = (value) => value;

export function drive(calls) {
  let sum = 0;
  for (let call = 0; call < calls; call++) sum = next.add(sum, 1);
  return sum;
}

export const ask = async (value) => await next.add(value, 1);

export function* rows() {
  for (let id = 0; ; id++) yield { id, name: "pici" };
}
