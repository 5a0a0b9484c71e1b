import { describe } from "vitest";
import { testCalls } from "./calls.js";
import { testDeadlines, testExhaustion } from "./containment.js";
import { testPassing } from "./passing.js";
import { PEERS } from "./peers.js";
import { SUBJECTS } from "./subjects.js";

const isPlaced = ({ isolate }) => !isolate.process && isolate.mode !== "inline";

describe.each(SUBJECTS.filter(isPlaced))("$title, on another node", (subject) => {
  testCalls({ ...subject, isRemote: true });
  testDeadlines({ ...subject, isRemote: true });
  testExhaustion({ ...subject, isRemote: true });
});

describe.each(PEERS.filter(isPlaced))("$title, passing to another node", (peer) => {
  testPassing({ ...peer, isRemote: true });
});
