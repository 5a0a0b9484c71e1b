import { pienza } from "../domain.js";
import { takeTurns, throughput } from "../measure.js";
import { atLeast, figure, rate, table } from "../report.js";
import { postMessage } from "../rivals/index.js";

const SIZES = {
  "1 KiB": 2 ** 10,
  "16 KiB": 2 ** 14,
  "128 KiB": 2 ** 17,
  "1 MiB": 2 ** 20,
  "16 MiB": 2 ** 24,
};

const PAYLOADS = {
  bytes: (size) => new Uint8Array(size).map((_, index) => index),
  text: (size) => Buffer.alloc(size, "plain text ").toString("latin1"),
  "non-ASCII text": (size) => Buffer.alloc(size, "理想 city ", "utf16le").toString("utf16le"),
};

function echoOf(payload) {
  return {
    callsPerClockCheck: 1,
    call: (service) => service.echo(payload),
    check(reply, index) {
      const probe = (index * 7919) % payload.length;
      if (reply.length !== payload.length || reply[probe] !== payload[probe])
        throw new Error("The echo differs.");
    },
  };
}

export async function payloads() {
  const contenders = { Pienza: await pienza("TypeScript worker"), postMessage: postMessage() };
  const rows = [];
  for (const [kind, make] of Object.entries(PAYLOADS)) {
    for (const [label, size] of Object.entries(SIZES)) {
      const load = echoOf(make(size));
      const results = await takeTurns(contenders, ({ service }) => throughput(service, load, 1));
      const ratio = results.Pienza.median / results.postMessage.median;
      rows.push({
        Payload: `${label} of ${kind}`,
        Pienza: rate(results.Pienza),
        postMessage: rate(results.postMessage),
        "Pienza, ns a byte": figure(1e9 / results.Pienza.median / size),
        Ratio: `${figure(ratio)}x`,
        Target: size === 2 ** 20 ? atLeast(ratio, 1) : "",
      });
    }
  }
  table("Echo of one large value, calls a second", rows);
  await Promise.all(Object.values(contenders).map(({ close }) => close()));
}
