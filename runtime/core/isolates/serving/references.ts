import { failure } from "../../errors/exceptions.js";
import type { Headers } from "../../wire/calls/interceptor.js";
import type { CallbackAddress, Port, PortOwner } from "../../wire/calls/port.js";
import type { ReferenceSpec } from "../protocol.js";
import type { Reference, Target } from "../runner.js";

/** The ways in which a component can make a call on a port. */
export interface Dialler extends PortOwner {
  readonly name: string;
  /** Set before each id that the component picks, if it must not be able to join another's conversation. */
  readonly conversationPrefix: string;
  /** Continues the current call once the sandbox has returned. */
  resumeLater(task: () => void): void;
  callSync(port: Port, operation: string, args: unknown[], headers: Headers | undefined): unknown;
  send(
    port: Port,
    operation: string,
    args: unknown[],
    headers: Headers | undefined,
    resume: Parameters<Target["send"]>[2],
  ): void;
}

const MAX_ID_LENGTH = 200;

/** A component adds one token at most: its own. */
function awaitedBy(given: Headers | undefined): Headers | undefined {
  const token: unknown = Array.isArray(given?.awaitedBy) ? given.awaitedBy[0] : undefined;
  return typeof token === "string" ? { awaitedBy: [token.slice(0, MAX_ID_LENGTH)] } : undefined;
}

/** `ports` holds one for each of the spec's wires. */
export function createReference(
  { name, isMany, isCallback }: ReferenceSpec,
  ports: readonly Port[],
  dialler: Dialler,
): Reference {
  if (isCallback) return { name, isMany: false, isCallback, targets: [callbackTarget(name, ports, dialler)] };
  return { name, isMany, isCallback: false, targets: ports.map((port) => fixedTarget(port, dialler)) };
}

function fixedTarget(port: Port, dialler: Dialler): Target {
  const vet = (headers: Headers | undefined): Headers | undefined => {
    const id = headers?.conversation;
    return typeof id === "string"
      ? { ...awaitedBy(headers), conversation: dialler.conversationPrefix + id.slice(0, MAX_ID_LENGTH) }
      : awaitedBy(headers);
  };
  return {
    name: port.wire.route.name,
    conversation: port.exchange?.conversation,
    call: (operation, args, headers) => port.call(operation, args, vet(headers)),
    callSync: (operation, args, headers) => dialler.callSync(port, operation, args, vet(headers)),
    send: (operation, args, resume, headers) => dialler.send(port, operation, args, vet(headers), resume),
  };
}

/** Leads to whichever client made the current call, or the call whose `callback` header is given. */
function callbackTarget(name: string, ports: readonly Port[], dialler: Dialler): Target {
  const byAddress = new Map(ports.map((port) => [`${port.wire.route.name}/${port.wire.service}`, port]));
  const find = (given: Headers | undefined): [Port, Headers] => {
    const { to, thread, conversation } = (given?.callback ??
      dialler.currentHeaders()?.callback ??
      {}) as Partial<CallbackAddress>;
    const port = to === undefined ? undefined : byAddress.get(to);
    if (port === undefined) {
      throw failure(
        "UNREACHABLE",
        `${dialler.name} has nobody to call back. Call it through a reference that declares a callback interface.`,
        { component: dialler.name },
      );
    }
    return [
      port,
      {
        ...awaitedBy(given),
        thread: Number(thread),
        conversation: typeof conversation === "string" ? conversation : undefined,
      },
    ];
  };
  return {
    name,
    async call(operation, args, given) {
      const [port, headers] = find(given);
      return port.call(operation, args, headers);
    },
    callSync(operation, args, given) {
      const [port, headers] = find(given);
      return dialler.callSync(port, operation, args, headers);
    },
    send(operation, args, resume, given) {
      let found;
      try {
        found = find(given);
      } catch (error) {
        dialler.resumeLater(() => resume(true, error));
        return;
      }
      dialler.send(found[0], operation, args, found[1], resume);
    },
  };
}
