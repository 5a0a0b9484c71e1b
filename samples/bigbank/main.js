import { SCADomain } from "pienza";

const domain = await SCADomain.newInstance(new URL("BigBank.composite", import.meta.url));
try {
  for (const line of await domain.getService("Customer").visit("1001", 900)) console.log(line);
} finally {
  await domain.close();
}
