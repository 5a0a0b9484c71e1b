import { original } from "../kit.js";

function withZoneName(path: string) {
  const method = original(path) as (this: Date) => string;
  return function (this: Date): string {
    const text = method.call(this);
    return text === "Invalid Date" ? text : `${text} (Coordinated Universal Time)`;
  };
}

export const methods = Object.fromEntries(
  ["Date.prototype.toString", "Date.prototype.toTimeString"].map((path) => [path, withZoneName(path)]),
);
