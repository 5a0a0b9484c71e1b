import { describe } from "vitest";
import { testPassing } from "./passing.js";
import { PEERS } from "./peers.js";

describe.each(PEERS)("$title", testPassing);
