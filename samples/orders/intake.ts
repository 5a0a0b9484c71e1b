import { DataBinding, Reference } from "pienza";
import { Order, type Step } from "./Step.js";

@DataBinding("class")
export class Intake {
  @Reference next!: Step;

  process(order: Order): Promise<Order> {
    order.notes.push(
      `Intake saw an instance of Order: ${order instanceof Order}, with ${order.pieces()} pieces`,
    );
    return this.next.process(order);
  }
}
