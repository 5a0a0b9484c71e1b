import { describe } from "vitest";
import { testCalls } from "./calls.js";
import { SUBJECTS } from "./subjects.js";

describe.each(SUBJECTS)("$title", testCalls);
