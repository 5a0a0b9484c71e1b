import { DataBinding, type DataObject } from "pienza";

@DataBinding("sdo")
export class Review {
  process(order: DataObject): DataObject {
    const changes = order.changeSummary;
    changes.beginLogging();
    order.set("lines[sku='pecorino']/price", "0.00");
    const changed = changes.getChangedDataObjects().length;
    changes.undoChanges();
    order.getList("notes").add(`Review saw a DataObject, changed ${changed} line and undid that`);
    return order;
  }
}
