import { parentPort, workerData } from "node:worker_threads";
import type { Diagram } from "../diagram/diagram.js";
import { toSvg } from "../diagram/svg.js";

parentPort?.postMessage(await toSvg(workerData as Diagram, true));
