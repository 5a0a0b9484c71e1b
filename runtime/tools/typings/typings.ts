import type { Assembly } from "../../core/assembly/assembly.js";
import { pythonStub } from "./python.js";
import { Survey } from "./survey.js";
import { typeScriptTypings } from "./typescript.js";

/** The text of each file, by its name. It runs none of the user's code. */
export async function typingsOf(assembly: Assembly, isAdded = false): Promise<Map<string, string>> {
  const survey = new Survey(assembly);
  const files = new Map([["pienza-services.d.ts", typeScriptTypings(await survey.services(), isAdded)]]);
  const globals = await survey.pythonGlobals();
  if (globals) files.set("__builtins__.pyi", pythonStub(globals));
  return files;
}
