import { once } from "node:events";
import { byReference, currentCall, SCADomain } from "pienza";

const listeners = [];
const patience = new AbortController();
const Orders = {
  subscribe: (listener) => void listeners.push(listener),

  /** It stands for a query that takes too long, so that the user gives up. */
  async history() {
    const { signal, caller } = currentCall();
    console.log(`${caller.component} asks for the history`);
    setTimeout(() => patience.abort(), 100);
    await once(signal, "abort");
  },
};

const domain = await SCADomain.newInstance(new URL("shop", import.meta.url));
try {
  const plugin = await domain.addContribution(new URL("tenants/reporter", import.meta.url), {
    trust: "untrusted",
    services: { Orders },
    onLog: ({ text }) => console.log(text),
  });
  const reporter = plugin.getService("Reporter", { signal: patience.signal });

  await reporter.start();
  for (const order of [
    { sku: "tea", quantity: 3 },
    { sku: "teapot", quantity: 1 },
  ])
    await Promise.all(listeners.map((listener) => listener(order)));

  const steps = [];
  const progress = byReference((done, total) => void steps.push(`${done} of ${total}`));
  for await (const row of await reporter.report(progress)) console.log(`Sold ${row}`);
  console.log(`Progress: ${steps.join(", ")}`);

  await reporter.forecast().catch((error) => console.log(`The host got ${error.code}`));
} finally {
  await domain.close();
}
