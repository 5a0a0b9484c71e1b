import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { createBirpc } from "birpc";
import { proxy, wrap } from "comlink";
import nodeEndpoint from "comlink/dist/esm/node-adapter.mjs";
import { Piscina } from "piscina";

function rival(server, connect) {
  const worker = new Worker(new URL("worker.js", import.meta.url), { workerData: server });
  return { service: connect(worker), close: () => worker.terminate() };
}

/** Comlink makes a new proxy for each property read, so its methods are read once. */
const overComlink = (server, adapt) => rival(server, (worker) => adapt(wrap(nodeEndpoint(worker))));
const direct = ({ add, echo }) => ({ add, echo });

export const comlink = () => overComlink("comlink", direct);

export const comlinkProxy = () =>
  overComlink("comlinkProxy", ({ adder, callBack }) => ({
    adder,
    callBack: (given, calls) => callBack(proxy(given), calls),
  }));

export const readableStream = () =>
  rival("readableStream", (worker) => ({
    async rows() {
      worker.postMessage("rows");
      return (await once(worker, "message"))[0];
    },
  }));

/** With no timeout, which spares it a timer a call. */
export const birpc = () =>
  rival("birpc", (worker) =>
    direct(
      createBirpc(
        {},
        {
          post: (data) => worker.postMessage(data),
          on: (listener) => worker.on("message", listener),
          timeout: -1,
        },
      ),
    ),
  );

/** One thread, as the others have, fed many tasks at once and keeping no timings. */
export function piscina() {
  const filename = new URL("piscina-worker.js", import.meta.url).href;
  const pool = new Piscina({
    filename,
    minThreads: 1,
    maxThreads: 1,
    concurrentTasksPerWorker: 64,
    recordTiming: false,
  });
  const [add, echo] = [{ name: "add" }, { name: "echo" }];
  return {
    service: { add: (a, b) => pool.run([a, b], add), echo: (value) => pool.run(value, echo) },
    close: () => pool.destroy(),
  };
}

export const postMessage = () =>
  rival("postMessage", (worker) => {
    const waiting = [];
    worker.on("message", (value) => waiting.shift()(value));
    return { echo: (value) => new Promise((resolve) => (waiting.push(resolve), worker.postMessage(value))) };
  });

export const quickjs = () =>
  overComlink("quickjs", ({ add, echo }) => ({
    add: (...args) => add(JSON.stringify(args)).then(JSON.parse),
    echo: (...args) => echo(JSON.stringify(args)).then(JSON.parse),
  }));

export const pyodide = () => overComlink("pyodide", direct);

export const pyodideJson = () =>
  overComlink("pyodide", ({ add, echoJson }) => ({
    add,
    echo: (value) => echoJson(JSON.stringify(value)).then(JSON.parse),
  }));
