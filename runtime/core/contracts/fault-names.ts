// Also runs inside components, so it uses only what V8 and QuickJS both have.
import type { Fault, Operation } from "./contract.js";

/** The names "purchase-order" and "purchase_order" both give PurchaseOrder. */
export const className = (name: string): string =>
  name.replace(/(?:^|[-._]+)(.)/gu, (_, first: string) => first.toUpperCase());

/** A class that sets no name goes by its own. Every error that crossed a wire is an Error, so that says nothing. */
export const namesOf = (error: Error): string[] =>
  [error.name, error.constructor.name].filter((name) => typeof name === "string" && name !== "Error");

/** The declared fault that an error is. A WSDL may call one `outOfStock`, and its class is OutOfStock. */
export function faultOf(operation: Operation | undefined, error: Error): Fault | undefined {
  if (operation === undefined || operation.faults.length === 0) return undefined;
  const names = namesOf(error);
  const classNames = names.map(className);
  return (
    operation.faults.find(({ name }) => name === error.name || names.includes(name)) ??
    operation.faults.find(({ name }) => classNames.includes(className(name)))
  );
}
