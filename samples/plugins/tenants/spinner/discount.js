export function apply() {
  for (;;);
}
