import { TypeScope, type DataFactory as Factory } from "../plugins/databindings/sdo/factory.js";

export {
  DataList,
  DataObject,
  type ChangeSummary,
  type OldValue,
} from "../plugins/databindings/sdo/data-object.js";
export type { DataObjectType, DataProperty } from "../plugins/databindings/sdo/types.js";

/** In a component it knows the types of <import.sdo> and of its `sdo` wires. Elsewhere it makes open objects. */
export const DataFactory: Factory = new TypeScope([]);
