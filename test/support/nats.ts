import { spawn } from "node:child_process";
import { once } from "node:events";

/** Starts a program, and resolves once its output matches `ready`. */
export async function launch(command, args, ready, options = {}) {
  const child = spawn(command, args, options);
  const running = {
    child,
    output: "",
    match: undefined,
    stop: (signal = "SIGKILL") => (child.kill(signal), exited),
  };
  const exited = once(child, "close").then(([status]) => status);
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        running.output += chunk;
        if ((running.match ??= ready.exec(running.output))) resolve();
      });
    }
    exited.then(() => reject(new Error(`${command} ended early: ${running.output}`)), reject);
  });
  return running;
}

/** A real server on loopback. Debian puts it in /usr/sbin. */
export async function natsServer(flags = [], port = -1) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const args = ["-a", "127.0.0.1", "-p", String(port), ...flags];
  const server = await launch("nats-server", args, /connections on 127\.0\.0\.1:(\d+)[^]*Server is ready/, {
    env,
  });
  return Object.assign(server, { port: server.match[1], url: `nats://127.0.0.1:${server.match[1]}` });
}
