// The ports that a domain's RMI services share.
import { messageOf, type Host, type HostType, type StartContext } from "../../../spi.js";
import { BindingProblem } from "../../shared/binding-problem.js";
import { urlOf, type Address } from "./address.js";
import { authority } from "./jrmp/protocol.js";
import { RmiServer, type Exported } from "./jrmp/server.js";

export interface Export {
  /** Takes no more calls. */
  unbind(): void;
  /** Closes the port too, if no other service is on it. */
  close(): Promise<void>;
}

export class RmiHost implements Host {
  private readonly ports = new Map<string, { readonly server: RmiServer; users: number }>();

  private readonly served = new Set<{ readonly uri: string; readonly address: Address }>();

  constructor(private readonly context: StartContext) {}

  /** Where the service with this SCA URI listens now. */
  addressOf(uri: string): Address | undefined {
    return [...this.served].findLast((each) => each.uri === uri)?.address;
  }

  async export(uri: string, address: Address, object: Exported, isUpdate = false): Promise<Export> {
    const key = authority(address);
    const port = this.ports.get(key) ?? { server: new RmiServer(address, this.context), users: 0 };
    const { server } = port;
    if (server.has(address.name) && !isUpdate) {
      const message = `Another service is at ${urlOf(address)}.`;
      throw new BindingProblem("BindingStartFailed", message, "Give each its own serviceName.");
    }
    this.ports.set(key, port);
    port.users++;
    server.bind(address.name, object);
    const served = { uri, address };
    this.served.add(served);
    const unbind = () => {
      this.served.delete(served);
      server.unbind(address.name, object);
    };
    const close = async () => {
      unbind();
      if (--port.users > 0) return;
      this.ports.delete(key);
      await server.close();
    };
    await server.listening.catch(async (error: unknown) => {
      await close();
      const remedy = "Choose a free port and an address of this machine. The service runs its own registry.";
      throw new BindingProblem("BindingStartFailed", `Cannot listen on ${key}: ${messageOf(error)}.`, remedy);
    });
    return { unbind, close };
  }

  async close(): Promise<void> {
    await Promise.all([...this.ports.values()].map(({ server }) => server.close()));
  }
}

export default { start: (context) => Promise.resolve(new RmiHost(context)) } satisfies HostType;
