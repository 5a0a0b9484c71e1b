import { SCADomain } from "pienza";

const domain = await SCADomain.newInstance(new URL("Shop.composite", import.meta.url));
try {
  console.log(await domain.getService("Till").receipt(["pecorino", "pici"]));
} finally {
  await domain.close();
}
