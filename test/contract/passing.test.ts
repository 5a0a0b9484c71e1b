import { describe } from "vitest";
import { testPassing } from "./passing.js";
import { isQuick, PEERS } from "./peers.js";

describe.each(PEERS.filter(isQuick))("$title", testPassing);
