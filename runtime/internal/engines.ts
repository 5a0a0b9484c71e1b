// What the built-in engines take from the core besides the SPI. It is not public, and may change in any release.
export { defaultMaxSize } from "../core/contribution/contribution.js";
export { listArchive } from "../core/contribution/load-archive.js";
export type { Objects, ObjectsFactory } from "../core/databinding/objects.js";
export { NOT_GRANTED } from "../core/fetch/failures.js";
export { normalizedDecimal } from "../core/contracts/checks/decimals.js";
export { fetchTargetOf } from "../core/isolates/serving/fetch-target.js";
export { parametersOf } from "../core/isolates/serving/references.js";
export { isError, MAX_CAUSES, omissionNote } from "../core/errors/error-record.js";
export { addStackMap, unmappedStack } from "../core/errors/stack-maps.js";
export { addStrayOwner, reportStray, type StrayOwner } from "../core/isolates/serving/strays.js";
export { append, cached } from "../core/util/collections.js";
export { isObject, isPlainObject } from "../core/util/objects.js";
export { WEIGHTS } from "../core/wire/codec/format.js";
export { NO_VIEWS, objectsScript, usesObjects } from "./objects-script.js";
