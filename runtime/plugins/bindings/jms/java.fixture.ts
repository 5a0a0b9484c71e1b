import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { ROOT } from "../../../../test/support/child.js";
import { launch } from "../../../../test/support/nats.js";

const JARS = "/usr/share/activemq/lib/*:/usr/share/activemq/lib/optional/*";
const FLAGS = ["-Djava.rmi.server.hostname=127.0.0.1", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

async function freePorts() {
  const servers = [0, 1].map(() => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** ActiveMQ on loopback, and a Java client on its tcp port. */
export async function javaSide() {
  const cwd = mkdtempSync(join(tmpdir(), "pienza-jms-"));
  const sources = ["Peer", "GuardedBroker"].map((name) => join(ROOT, `test/java/jms/${name}.java`));
  await promisify(execFile)("javac", ["-cp", JARS, "-d", cwd, ...sources]);
  const [stomp, tcp] = await freePorts();
  const java = (args, ready) => launch("java", [...FLAGS, "-cp", `${JARS}:${cwd}`, ...args], ready, { cwd });
  let broker, peer, lines;
  const ask = async (command) => {
    peer.child.stdin.write(`${new URLSearchParams(command)}\n`);
    return Object.fromEntries(new URLSearchParams((await lines.next()).value));
  };
  const side = {
    url: `stomp://127.0.0.1:${stomp}`,
    async start() {
      const uri = `broker:(stomp://127.0.0.1:${stomp},tcp://127.0.0.1:${tcp})?persistent=false&useJmx=false`;
      broker = await java(["org.apache.activemq.console.command.ShellCommand", "start", uri], /./);
      const failover = `failover:(tcp://127.0.0.1:${tcp})?useExponentialBackOff=false&initialReconnectDelay=100&startupMaxReconnectAttempts=600&jms.watchTopicAdvisories=false`;
      peer = await java(["Peer", failover], /ready\n/);
      lines = createInterface(peer.child.stdout)[Symbol.asyncIterator]();
    },
    guardedBroker: (user, password) => java(["GuardedBroker", user, password], /port (\d+)\n/),
    stop: () => Promise.all([peer?.stop(), broker?.stop()]),
    async close() {
      await side.stop();
      rmSync(cwd, { recursive: true });
    },
    send: (message) => ask({ do: "send", ...message }),
    receive: (from, wait = 30_000) => ask({ do: "receive", from, wait }),
    temporary: async () => (await ask({ do: "temporary" })).name,
    async request(message) {
      const replyTo = await side.temporary();
      const { id } = await side.send({ replyTo, ...message });
      return { requestId: id, ...(await side.receive(replyTo)) };
    },
    /** Answers the next request on a queue, and gives that request. */
    async respond(from, reply) {
      const request = await side.receive(from);
      await side.send({ answers: request.id, ...reply });
      return request;
    },
  };
  await side.start().catch(async (error) => {
    await side.close();
    throw error;
  });
  return side;
}
