import { setTimeout as delay } from "node:timers/promises";
import type { NatsConnection } from "@nats-io/transport-node";
import { failure } from "../errors/exceptions.js";
import type { NatsOptions } from "../extensions/distribution-options.js";
import { connect } from "./connect.js";
import { ROLL_CALL, type NodeReport } from "./protocol.js";
import { explain } from "./server-errors.js";

const WAIT_MS = 600;

export interface NodeRates extends Omit<NodeReport, "components"> {
  readonly components: readonly (NodeReport["components"][number] & { readonly callsPerSecond: number })[];
}

function parseReport(text: string): NodeReport | undefined {
  try {
    const { version, id, domain, host, pid, components } = JSON.parse(text) as NodeReport;
    const counted = components.map(({ name, calls, errors }) => ({ name, calls, errors }));
    const isSound =
      [id, domain, host, ...counted.map(({ name }) => name)].every((each) => typeof each === "string") &&
      [version, pid, ...counted.flatMap(({ calls, errors }) => [calls, errors])].every(Number.isFinite);
    return isSound ? { version, id, domain, host, pid, components: counted } : undefined;
  } catch {
    return undefined;
  }
}

async function callRoll(
  connection: NatsConnection,
): Promise<Map<string, { report: NodeReport; at: number }>> {
  const answers = new Map<string, { report: NodeReport; at: number }>();
  const reply = `pienza.roll.${crypto.randomUUID()}`;
  const subscription = connection.subscribe(reply, {
    callback(error, message) {
      const report = error ? undefined : parseReport(message.string());
      if (report) answers.set(report.id, { report, at: performance.now() });
    },
  });
  connection.publish(ROLL_CALL, undefined, { reply });
  await delay(WAIT_MS);
  subscription.unsubscribe();
  return answers;
}

/** Calls the roll twice, and takes the rates from the difference. */
export async function listNodes(options: NatsOptions): Promise<NodeRates[]> {
  const connection = await connect(options);
  const errors: Error[] = [];
  void (async () => {
    for await (const status of connection.status()) if (status.type === "error") errors.push(status.error);
  })();
  try {
    const [before, after] = [await callRoll(connection), await callRoll(connection)];
    if (errors[0]) throw failure("UNREACHABLE", `The nodes cannot be listed. ${explain(errors[0])}`);
    return [...new Map([...before, ...after]).values()].map(({ report, at }) => {
      const earlier = before.get(report.id);
      const rateOf = (name: string, calls: number) => {
        const then = earlier?.report.components.find((each) => each.name === name)?.calls ?? calls;
        return earlier && at > earlier.at ? ((calls - then) * 1000) / (at - earlier.at) : 0;
      };
      return {
        ...report,
        components: report.components.map((each) => ({
          ...each,
          callsPerSecond: rateOf(each.name, each.calls),
        })),
      };
    });
  } finally {
    await connection.close();
  }
}
