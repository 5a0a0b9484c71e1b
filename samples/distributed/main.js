import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { SCADomain } from "pienza";

const shop = fileURLToPath(new URL(".", import.meta.url));
const pienza = fileURLToPath(new URL("../../dist/runtime/cli/main.js", import.meta.url));
const children = [];

/** Resolves to the match once the program's output matches `ready`. */
function launch(command, args, ready) {
  const child = spawn(command, args, {
    env: { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` },
  });
  children.push(child);
  let output = "";
  return new Promise((resolve, reject) => {
    const listen = (chunk) => ready.test((output += chunk)) && resolve(ready.exec(output));
    child.stdout.on("data", listen);
    child.stderr.on("data", listen);
    child.on("error", () =>
      reject(new Error(`${command} is not installed. On Debian: apt-get install ${command}`)),
    );
    child.on("close", () => reject(new Error(output)));
  });
}

async function stopLast() {
  const child = children.pop();
  if (child.kill("SIGTERM")) await once(child, "close");
}

try {
  const [, address] = await launch(
    "nats-server",
    ["-a", "127.0.0.1", "-p", "-1"],
    /connections on (\S+)[^]*is ready/,
  );
  const nats = `nats://${address}`;
  const startReplica = () =>
    launch(process.execPath, [pienza, "run", shop, "--nats", nats, "--components", "Tax"], /^ready/m);
  await Promise.all([startReplica(), startReplica()]);

  const domain = await SCADomain.newInstance(shop, { nats, components: ["Cart"] });
  const total = () =>
    domain
      .getService("Cart")
      .total([400, 600])
      .catch((error) => error.code);
  console.log("With two Tax replicas:", await total());
  console.log((await promisify(execFile)(process.execPath, [pienza, "nodes", "--nats", nats])).stdout);
  await stopLast();
  console.log("With one:", await total());
  await stopLast();
  console.log("With none:", await total());
  await domain.close();
} finally {
  while (children.length > 0) await stopLast();
}
