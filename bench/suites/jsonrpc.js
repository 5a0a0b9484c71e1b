import { fork } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { ADD, RECORDS } from "../loads.js";
import { throughput } from "../measure.js";
import { race } from "../race.js";

/** One kept-alive connection. Node's own client costs more than either server, and would be all that is measured. */
function openConnection({ port, hostname, host, pathname }) {
  const socket = connect({ port, host: hostname, noDelay: true });
  const head = `POST ${pathname} HTTP/1.1\r\nHost: ${host}\r\nContent-Type: application/json\r\nContent-Length: `;
  let received, onReply;
  socket.on("data", (chunk) => {
    received = received ? Buffer.concat([received, chunk]) : chunk;
    const start = received.indexOf("\r\n\r\n") + 4;
    const length = /content-length: (\d+)/i.exec(received.toString("latin1", 0, start))?.[1];
    if (received.length >= start + Number(length)) onReply(received.toString("utf8", start));
  });
  return (body) =>
    new Promise((resolve) => {
      [received, onReply] = [undefined, resolve];
      socket.write(`${head}${Buffer.byteLength(body)}\r\n\r\n${body}`);
    });
}

async function contender(name) {
  const child = fork(new URL("../rivals/jsonrpc-server.js", import.meta.url), [name]);
  const url = new URL((await once(child, "message"))[0]);
  const idle = [];
  const operation =
    (method) =>
    async (...params) => {
      const post = idle.pop() ?? openConnection(url);
      const reply = await post(JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }));
      idle.push(post);
      return JSON.parse(reply).result;
    };
  return { service: { add: operation("add"), echo: operation("echo") }, close: () => child.disconnect() };
}

export async function jsonrpc() {
  const contenders = { Pienza: await contender("pienza"), "jayson + Piscina": await contender("jayson") };
  const heats = [ADD, RECORDS[0]].flatMap((load) => [1, 64].map((inFlight) => [load, inFlight, 1]));
  // Node's HTTP stack takes thousands of requests to reach its speed.
  for (const { service } of Object.values(contenders))
    for (const load of [ADD, RECORDS[0]]) await throughput(service, load, 64, 1500);
  await race("JSON-RPC over HTTP to a worker", contenders, heats);
}
