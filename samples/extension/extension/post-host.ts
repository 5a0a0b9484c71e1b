import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import type { Host, HostType } from "pienza/spi";

export interface PostHost extends Host {
  readonly url: string;
  /** By path. */
  readonly routes: Map<string, RequestListener>;
}

/** One server, on a free port of this machine, for every service that has the binding. */
export default {
  async start() {
    const routes = new Map<string, RequestListener>();
    const server = createServer((request, response) => {
      const route = request.method === "POST" ? routes.get(request.url ?? "") : undefined;
      if (route) route(request, response);
      else response.writeHead(404).end();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    return {
      routes,
      url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      async close() {
        server.close().closeAllConnections();
        await once(server, "close");
      },
    };
  },
} satisfies HostType<PostHost>;
