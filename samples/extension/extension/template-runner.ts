import { noSuchOperation, type Runner } from "pienza/spi";

/** The half that runs on the component's thread. `render(values)` fills each {name} from the values or a property. */
export const runner: Runner<string> = {
  start: (template, { name, properties }) =>
    Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke(call) {
        if (call.operation !== "render") throw noSuchOperation(name, call.operation, ["render"]);
        const values = new Map([...properties, ...Object.entries<unknown>({ ...(call.args[0] as object) })]);
        call.resolve(
          template.replace(/\{(\w+)\}/g, (whole, key: string) =>
            values.has(key) ? String(values.get(key)) : whole,
          ),
        );
      },
    }),
};
