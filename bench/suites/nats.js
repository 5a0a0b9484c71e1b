import { spawn } from "node:child_process";
import { on } from "node:events";
import { fileURLToPath } from "node:url";
import { connect } from "@nats-io/transport-node";
import { SCADomain } from "pienza";
import { NATS_COMPONENTS, source } from "../domain.js";
import { ADD, RECORDS } from "../loads.js";
import { takeTurns, throughput } from "../measure.js";
import { atLeast, figure, rate, table } from "../report.js";

async function awaitOutput(stream, pattern) {
  let output = "";
  for await (const [chunk] of on(stream, "data", { signal: AbortSignal.timeout(60_000) })) {
    if (pattern.test((output += chunk))) return pattern.exec(output);
  }
}

export async function nats() {
  const server = spawn("nats-server", ["-a", "127.0.0.1", "-p", "-1"], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  const [, url] = await awaitOutput(server.stderr, /connections on (\S+)[^]*is ready/);
  const peer = spawn(process.execPath, [fileURLToPath(new URL("../nats-peer.js", import.meta.url)), url]);
  try {
    await awaitOutput(peer.stdout, /ready/);
    const connection = await connect({ servers: url, noAsyncTraces: true });
    const request =
      (name) =>
      async (...args) =>
        (await connection.request(`bare.${name}`, JSON.stringify(args), { timeout: 30_000 })).json();
    const domain = await SCADomain.newInstance(source(...NATS_COMPONENTS), { nats: url, components: [] });
    const contenders = {
      bare: { add: request("add"), echo: request("echo") },
      inline: domain.getService("Inline"),
      worker: domain.getService("Worker"),
    };
    const rows = [];
    for (const load of [ADD, RECORDS[0]]) {
      for (const inFlight of [1, 64]) {
        const { bare, inline, worker } = await takeTurns(contenders, (service) =>
          throughput(service, load, inFlight),
        );
        const verdict = ({ median }) =>
          `${figure(median / bare.median)}x; ${atLeast(median / bare.median, 0.8)}`;
        rows.push({
          Load: load.name,
          "In flight": inFlight,
          "Bare request": rate(bare),
          Inline: rate(inline),
          "Inline, ratio": verdict(inline),
          Worker: rate(worker),
          "Worker, ratio": verdict(worker),
        });
      }
    }
    table("A component on another node, calls a second", rows);
    await Promise.all([domain.close(), connection.close()]);
  } finally {
    peer.kill();
    server.kill();
  }
}
