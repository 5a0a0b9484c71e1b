import type { InterfaceStyle, Location, ResolveContext, ServiceInterface } from "../../runtime/spi.js";
import { ClassLoader } from "../shared/classes/class-loader.js";

const EXTENSIONS = [".ts", ".d.ts", ".mts", ".js"];

async function readNamed(
  name: string,
  location: Location,
  context: ResolveContext,
): Promise<ServiceInterface | undefined> {
  const stem = name.replaceAll(".", "/");
  const found = context.locate(
    EXTENSIONS.map((extension) => stem + extension),
    location,
  );
  if (found === "missing") {
    const message = `Interface "${name}" was not found, so any operation may be called.`;
    context.monitor.warning("InterfaceNotFound", location, message, `Add ${stem}.ts, or remove the element.`);
  }
  if (typeof found === "string") return undefined;
  // JavaScript has no types to read.
  if (found.path.endsWith(".js")) return { name };
  const request = { name, path: found.path, exportName: name.split(".").at(-1) ?? name, isInferred: false };
  return (await new ClassLoader(context, location).readInterface(request)) ?? { name };
}

/** `interface.java interface="shop.Tax"` names the TypeScript interface `Tax` of shop/Tax.ts. */
const typescriptStyle: InterfaceStyle = {
  async resolve({ attributes, location }, context) {
    const name = attributes.get("interface")?.trim();
    if (!name) {
      const remedy = 'Write, for example, interface="shop.Tax".';
      context.monitor.error(
        "AttributeMissing",
        location,
        "<interface.java> has no interface attribute.",
        remedy,
      );
      return undefined;
    }
    const forward = await readNamed(name, location, context);
    const callbackName = attributes.get("callbackInterface")?.trim();
    const back = callbackName ? await readNamed(callbackName, location, context) : undefined;
    if (back === undefined) return forward;
    const oneWay = [forward?.behaviour?.callback, back.behaviour].flatMap((each) => each?.oneWay ?? []);
    return {
      name,
      ...forward,
      behaviour: { ...forward?.behaviour, callback: { oneWay } },
      callbackContract: back.contract,
    };
  },
};

export default typescriptStyle;
