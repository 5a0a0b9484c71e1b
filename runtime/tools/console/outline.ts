import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Assembly } from "../../core/assembly/assembly.js";
import { isFailure, messageOf } from "../../core/errors/exceptions.js";
import { describe } from "../diagram/describe.js";
import { allBoxes, type Box, type Diagram } from "../diagram/diagram.js";
import type { Outline } from "./protocol.js";

/** On a thread of its own: a layout takes up to seconds, and the host's thread is serving calls. */
async function draw(diagram: Diagram): Promise<Outline["picture"]> {
  const worker = new Worker(new URL("./picture-worker.js", import.meta.url), {
    workerData: diagram,
    execArgv: [],
  });
  try {
    const [svg] = (await once(worker, "message")) as [string];
    return { svg };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

function serviceNames({ uri, services }: Box): string[] {
  if (uri === undefined) return services.map(({ name }) => name);
  return services.length === 1 ? [uri] : services.map(({ name }) => (name === "" ? uri : `${uri}/${name}`));
}

async function serviceOf(name: string, assembly: Assembly): Promise<Outline["services"]> {
  try {
    const { component, service, contract } = assembly.findService(name);
    const code = assembly.components.find(({ uri }) => uri === component)?.implementation;
    const operations = (contract ?? (await code?.inferContract?.(service)))?.operations ?? [];
    return [{ name, operations: operations.map((operation) => operation.name) }];
  } catch (error) {
    // Its component was left out, for a problem that was tolerated.
    if (isFailure(error)) return [];
    throw error;
  }
}

export async function outlineOf(assembly: Assembly): Promise<Outline> {
  const diagram = describe(assembly);
  const names = [...new Set(allBoxes(diagram.boxes).flatMap(serviceNames))];
  const services = (await Promise.all(names.map((name) => serviceOf(name, assembly)))).flat();
  return {
    title: diagram.boxes[0]?.name ?? "",
    picture: await draw(diagram),
    lines: diagram.lines,
    services,
  };
}
