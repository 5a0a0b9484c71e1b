// What built-in code that is bundled into a sandbox takes from the core. None of it needs Node.
export {
  ANY,
  resolveType,
  type Contract,
  type DataType,
  type EnumType,
  type Field,
  type NamedTypes,
  type Operation,
  type RecordType,
  type ResolvedType,
  type ScalarKind,
} from "../core/contracts/contract.js";
export { faultOf } from "../core/contracts/fault-names.js";
export type { ClassFinder, UserClass } from "../core/databinding/objects.js";
export { operationOf } from "../core/databinding/parts.js";
export {
  END_CONVERSATION,
  isLifecycleStep,
  labelOf,
  type CallKind,
  type Control,
} from "../core/wire/calls/call-kind.js";
export { asCallbackID, headersOf, MAX_ID_LENGTH, type CallbackID } from "../core/wire/calls/headers.js";
export { setField } from "../core/wire/codec/values.js";
export { censoredMessage, hasSystemFields, withoutQuotedPaths } from "../core/errors/node-errors.js";
export { spellingsOf } from "../core/util/spellings.js";
export type { FetchFailure, FetchOperations, FetchOutcome, ResponseHead } from "../core/fetch/protocol.js";
export { hiddenKeys, innerKeys, isAggregate } from "../core/errors/inner-errors.js";
export { hiddenState, sendsJson } from "../core/wire/codec/hidden-state.js";
export {
  BARE_FUNCTION,
  BY_REFERENCE,
  byReference,
  CALL,
  isOperationName,
  isServiceProxy,
  isStream,
  markOf,
  methodsOf,
  release,
  type HandleKind,
  type Marked,
} from "../core/wire/codec/by-reference.js";
export { claim, HAND_OVER, passedOn, sourceOf, type Source } from "../core/wire/codec/stream-source.js";
