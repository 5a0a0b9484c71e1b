import { SCADomain } from "pienza";

const domain = await SCADomain.newInstance("Shop.composite");
console.log("Total with tax:", await domain.getService("Cart").total([600, 400]));
await domain.close();
