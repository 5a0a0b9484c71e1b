// Serves one contender in a process of its own, and tells its parent the URL.
import { once } from "node:events";

const SERVERS = {
  async pienza() {
    const { SCADomain } = await import("pienza");
    const { component, source } = await import("../domain.js");
    const service = '<service name="Rpc" promote="Subject"><binding.jsonrpc/></service>';
    const domain = await SCADomain.newInstance(source(service, component("Subject", "TypeScript worker")), {
      port: 0,
    });
    return `${domain.url}/Rpc`;
  },
  async jayson() {
    const { Server } = (await import("jayson")).default;
    const { service } = (await import("./index.js")).piscina();
    const method = (operation) => (params, done) =>
      operation(...params).then((result) => done(null, result), done);
    const server = new Server({ add: method(service.add), echo: method(service.echo) }).http();
    server.keepAliveTimeout = 65_000;
    await once(server.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${server.address().port}/`;
  },
};

process.on("disconnect", () => process.exit());
process.send(await SERVERS[process.argv[2]]());
