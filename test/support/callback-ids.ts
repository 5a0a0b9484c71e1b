import { IMPORTS } from "./classes.js";

/** A client that sets an id and an object, and a provider that reads the id. */
export const CALLBACK_CLASSES = `${IMPORTS}
  const idIn = (context) => context.getRequestContext().getServiceReference().getCallbackID();
  export class Baker {
    @Callback client; @Context context;
    async bake(dish) { return idIn(this.context) + " " + await this.client.done(dish); }
  }
  export class Eater {
    @Reference oven!: ServiceReference<any>; @Context context;
    order(id) {
      this.oven.setCallbackID(id);
      this.oven.setCallback({ done: (dish) => dish + " for " + idIn(this.context) });
      return this.oven.getService().bake("pie");
    }
  }`;
