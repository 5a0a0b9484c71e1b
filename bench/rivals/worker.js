import { parentPort, workerData } from "node:worker_threads";
import { createBirpc } from "birpc";
import { expose, proxy } from "comlink";
import nodeEndpoint from "comlink/dist/esm/node-adapter.mjs";
import { add, echo } from "./operations.js";

const overComlink = (operations) => expose(operations, nodeEndpoint(parentPort));

const SERVERS = {
  comlink: () => overComlink({ add, echo }),
  birpc: () =>
    createBirpc(
      { add, echo },
      { post: (data) => parentPort.postMessage(data), on: (listener) => parentPort.on("message", listener) },
    ),
  comlinkProxy: () =>
    overComlink({
      adder: () => proxy(add),
      async callBack(given, calls) {
        let sum = 0;
        for (let call = 0; call < calls; call++) sum = await given(sum, 1);
        return sum;
      },
    }),
  readableStream: () =>
    parentPort.on("message", () => {
      let id = 0;
      const pull = (controller) => controller.enqueue({ id: id++, name: "pici" });
      const stream = new ReadableStream({ pull }, { highWaterMark: 1024 });
      parentPort.postMessage(stream, [stream]);
    }),
  postMessage: () => parentPort.on("message", (value) => parentPort.postMessage(value)),

  async quickjs() {
    const { newQuickJSWASMModuleFromVariant } = await import("quickjs-emscripten-core");
    const context = (
      await newQuickJSWASMModuleFromVariant(import("@jitl/quickjs-wasmfile-release-sync"))
    ).newContext();
    const overJson = (operation) => {
      const handle = context.unwrapResult(
        context.evalCode(`(f => json => JSON.stringify(f(...JSON.parse(json))))(${operation})`),
      );
      return (json) =>
        context
          .newString(json)
          .consume((text) =>
            context
              .unwrapResult(context.callFunction(handle, context.undefined, text))
              .consume(context.getString.bind(context)),
          );
    };
    overComlink({ add: overJson(add), echo: overJson(echo) });
  },

  async pyodide() {
    const pyodide = await (await import("pyodide")).loadPyodide();
    const [pyAdd, pyEcho, pyEchoJson] = [
      "lambda a, b: a + b",
      "lambda value: value",
      "import json\nlambda text: json.dumps(json.loads(text))",
    ].map((code) => pyodide.runPython(code));
    overComlink({
      add: (a, b) => pyAdd(a, b),
      echoJson: (text) => pyEchoJson(text),
      echo(value) {
        const argument = pyodide.toPy(value);
        const result = pyEcho(argument);
        const reply = result.toJs({ dict_converter: Object.fromEntries });
        argument.destroy();
        result.destroy();
        return reply;
      },
    });
  },
};

await SERVERS[workerData]();
