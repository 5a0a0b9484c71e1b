import { describe } from "vitest";
import { testCalls } from "./calls.js";
import { testDeadlines, testExhaustion } from "./containment.js";
import { SUBJECTS } from "./subjects.js";

const subjects = SUBJECTS.filter(({ isolate }) => !isolate.process && isolate.mode !== "inline");

describe.each(subjects)("$title, on another node", (subject) => {
  testCalls({ ...subject, isRemote: true });
  testDeadlines({ ...subject, isRemote: true });
  testExhaustion({ ...subject, isRemote: true });
});
