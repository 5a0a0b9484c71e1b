import type { Assembly } from "../../core/assembly/assembly.js";
import { pythonStub } from "./python.js";
import { PYTHON_MODULE } from "./python-module.js";
import { Survey } from "./survey.js";
import { scriptTypings, typeScriptTypings } from "./typescript.js";

/** The text of each file, by its name. It runs none of the user's code. */
export async function typingsOf(assembly: Assembly, isAdded = false): Promise<Map<string, string>> {
  const survey = new Survey(assembly);
  const files = new Map([["pienza-services.d.ts", typeScriptTypings(await survey.services(), isAdded)]]);
  const scripts = await survey.globalsIn("JavaScript");
  if (scripts?.length) files.set("pienza-scripts.d.ts", scriptTypings(scripts));
  const globals = await survey.globalsIn("Python");
  if (globals) files.set("__builtins__.pyi", pythonStub(globals)).set("pienza.pyi", PYTHON_MODULE);
  return files;
}
