import { didYouMean, type ElementNode, type QName } from "../../../spi.js";
import { fits } from "./codec.js";
import { SoapFault } from "./fault.js";
import { elementOf, untypedOperation, type Port, type PortOperation } from "./port.js";
import { isSame, keyOf, quoted, unescapeName } from "./xml.js";

/** The element that a request's Body starts with. Undefined if its Body is empty. */
function leadOf({ request: { wrapper, type, headers } }: PortOperation): QName | undefined {
  return (
    wrapper ?? type.fields.map(elementOf).find((name) => !headers.some((header) => isSame(header, name)))
  );
}

/** Leaves out private names, those that every object has, and the runtime's own calls. */
export const isPublic = (name: string): boolean => /^[\p{L}$]/u.test(name) && !(name in Object.prototype);

/** The Body says which operation is meant. The action decides only between bare ones that look alike. */
export function chooseOperation(port: Port, [first]: readonly ElementNode[], action: string): PortOperation {
  const { operations } = port;
  if (operations === undefined && first) {
    const name = unescapeName(first.name);
    if (isPublic(name)) return untypedOperation(port, { name, namespace: first.namespace }, "service");
  }
  const alike = (operations ?? []).filter((operation) => {
    const lead = leadOf(operation);
    return lead && first ? fits(first, lead) : lead === first;
  });
  const chosen = alike.length === 1 ? alike[0] : alike.find((operation) => operation.action === action);
  if (chosen) return chosen;
  if (alike.length > 1) {
    const actions = alike.map((operation) => quoted(operation.action)).join(", ");
    throw new SoapFault("Sender", `Several operations take this Body. Send one of the actions ${actions}.`);
  }
  if (first === undefined)
    throw new SoapFault("Sender", "The Body is empty. Put the operation's element in it.");
  const leads = (operations ?? []).flatMap((operation) => leadOf(operation) ?? []);
  const namesake = leads.find(({ name }) => name === first.name);
  const remedy = namesake
    ? `Put it in the namespace "${namesake.namespace}".`
    : didYouMean(
        first.name.slice(0, 200),
        leads.map(({ name }) => name),
      );
  throw new SoapFault("Sender", `No operation takes the element ${quoted(keyOf(first))}. ${remedy}`);
}
