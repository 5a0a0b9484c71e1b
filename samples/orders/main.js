import { SCADomain } from "pienza";

const domain = await SCADomain.newInstance(new URL("Orders.composite", import.meta.url));
try {
  const order = await domain.getService("Intake").process({
    id: "007",
    lines: [
      { sku: "pecorino", count: 2 },
      { sku: "pici", count: 3 },
    ],
    notes: [],
  });
  for (const note of order.notes) console.log(note);
  console.log(`Order ${order.id}:`);
  for (const { count, sku, price } of order.lines) console.log(`${count} ${sku} ${price}`);
} finally {
  await domain.close();
}
