import { SCADomain } from "pienza";

const stock = new Map([
  ["tea", 500],
  ["teapot", 2],
]);
const cart = {
  lines: [
    { sku: "tea", quantity: 3, cents: 400 },
    { sku: "teapot", quantity: 1, cents: 3000 },
  ],
};

const domain = await SCADomain.newInstance(new URL("shop", import.meta.url), {
  services: { Stock: { count: (sku) => stock.get(sku) ?? 0 } },
});
try {
  const checkout = domain.getService("Checkout");
  for (const tenant of ["acme", "spinner", "globex", "hog", "initech"]) {
    const plugin = await domain.addContribution(new URL(`tenants/${tenant}`, import.meta.url), {
      trust: "untrusted",
      grants: ["Stock"],
      limits: { memory: "128MiB", timeout: "2s" },
    });
    const outcome = await plugin
      .getService("Discount")
      .apply(cart)
      .then(
        (discount) => ({ discount, note: "" }),
        (error) => ({ discount: 0, note: ` (no discount: ${error.code ?? error.name})` }),
      );
    const cents = await checkout.total(cart, outcome.discount);
    console.log(`${tenant}: ${(cents / 100).toFixed(2)}${outcome.note}`);
    await plugin.remove();
  }
} finally {
  await domain.close();
}
