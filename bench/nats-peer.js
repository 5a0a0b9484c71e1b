// The far side of the nats suite: a node, and a bare responder on a connection of its own.
import { connect } from "@nats-io/transport-node";
import { SCADomain } from "pienza";
import { NATS_COMPONENTS, source } from "./domain.js";
import { add, echo } from "./rivals/operations.js";

const [nats] = process.argv.slice(2);
const connection = await connect({ servers: nats });
for (const [name, operation] of Object.entries({ add, echo })) {
  connection.subscribe(`bare.${name}`, {
    queue: "bare",
    callback: (_, message) => message.respond(JSON.stringify(operation(...message.json()))),
  });
}
await connection.flush();
await SCADomain.newInstance(source(...NATS_COMPONENTS), { nats });
console.log("ready");
