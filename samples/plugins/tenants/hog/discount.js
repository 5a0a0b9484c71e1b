const kept = [];

export function apply() {
  for (;;) kept.push(new Uint8Array(2 ** 20).fill(1));
}
