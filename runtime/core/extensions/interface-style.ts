import type { Contract } from "../contracts/contract.js";
import type { ResolveContext } from "../contribution/resolve-context.js";
import type { XmlElement } from "../xml/element.js";
import type { Behaviour } from "./implementation-type.js";

/** Reads an `interface.*` element. It runs none of the user's code. */
export interface InterfaceStyle {
  /** Resolves to undefined after reporting why the element cannot be used. The service is then dynamic. */
  resolve(element: XmlElement, context: ResolveContext): Promise<ServiceInterface | undefined>;
}

export interface ServiceInterface {
  /** Autowiring matches by it. */
  readonly name: string;
  readonly behaviour?: Behaviour | undefined;
  /** Its operations and their types. Absent if they are not known. */
  readonly contract?: Contract | undefined;
  /** The same for the calls that go back to the client. */
  readonly callbackContract?: Contract | undefined;
}
