import { fileURLToPath } from "node:url";
import { SCADomain } from "pienza";

const jmsUrl = process.argv[2] ?? "stomp://127.0.0.1:61613";
const domain = await SCADomain.newInstance(fileURLToPath(new URL(".", import.meta.url)), { jmsUrl });
try {
  const buyer = domain.getService("Buyer");
  console.log(await buyer.ask("pici", 3));
  console.log(await buyer.ask("truffles", 1));
} finally {
  await domain.close();
}
