export function rate(region) {
  return region === "IT" ? 0.22 : 0.2;
}
