import { define, toText } from "../objects.js";
import { addConstants, expose, isReference } from "./idl.js";

/** In the order of their codes, from 1: each constant, and the name that has that code. */
const LEGACY = `INDEX_SIZE:IndexSize DOMSTRING_SIZE:DOMStringSize HIERARCHY_REQUEST:HierarchyRequest
  WRONG_DOCUMENT:WrongDocument INVALID_CHARACTER:InvalidCharacter NO_DATA_ALLOWED:NoDataAllowed
  NO_MODIFICATION_ALLOWED:NoModificationAllowed NOT_FOUND:NotFound NOT_SUPPORTED:NotSupported
  INUSE_ATTRIBUTE:InUseAttribute INVALID_STATE:InvalidState SYNTAX:Syntax INVALID_MODIFICATION:InvalidModification
  NAMESPACE:Namespace INVALID_ACCESS:InvalidAccess VALIDATION:Validation TYPE_MISMATCH:TypeMismatch SECURITY:Security
  NETWORK:Network ABORT:Abort URL_MISMATCH:URLMismatch QUOTA_EXCEEDED:QuotaExceeded TIMEOUT:Timeout
  INVALID_NODE_TYPE:InvalidNodeType DATA_CLONE:DataClone`
  .split(/\s+/)
  .map((entry) => entry.split(":") as [constant: string, name: string]);

export class DOMException extends Error {
  readonly #message: string;
  readonly #name: string;

  /** As in Node, the second argument may also be `{ name, cause }`. */
  constructor(message: unknown = "", name: unknown = "Error") {
    super();
    this.#message = toText(message);
    this.#name = toText(isReference(name) ? name.name : name);
    if (isReference(name) && "cause" in name) define(this, "cause", name.cause, false);
  }

  override get name(): string {
    return this.#name;
  }

  override get message(): string {
    return this.#message;
  }

  get code(): number {
    return LEGACY.findIndex(([, name]) => `${name}Error` === this.#name) + 1;
  }
}

expose({ DOMException });
addConstants(DOMException, Object.fromEntries(LEGACY.map(([name], index) => [`${name}_ERR`, index + 1])));
