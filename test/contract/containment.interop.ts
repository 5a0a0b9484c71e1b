import { describe } from "vitest";
import { testDeadlines } from "./containment.js";
import { SUBJECTS } from "./subjects.js";

describe.each(SUBJECTS.filter(({ isolate }) => isolate.mode !== "inline"))("$title", testDeadlines);
