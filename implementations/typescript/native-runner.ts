import { compileFunction } from "node:vm";
import { methodsOf, noSuchOperation, serviceProxy, settleWith, type Runner } from "../../runtime/spi.js";

type Component = Record<string, (...args: unknown[]) => unknown>;

export const runner: Runner<string> = {
  start(code, { name, references, properties }) {
    let component: Component = {};
    let operations = new Set<string>();
    return Promise.resolve({
      load(call) {
        const module = { exports: {} as { default: new () => Component } };
        (compileFunction(code, ["module"]) as (module: object) => void)(module);
        component = new module.exports.default();
        operations = new Set(methodsOf(component));
        Object.assign(component, Object.fromEntries(properties));
        for (const { name, targets } of references) {
          Object.assign(component, {
            [name]: serviceProxy(name, (operation, args) => targets[0]?.call(operation, args)),
          });
        }
        call.resolve(undefined);
      },
      invoke(call) {
        if (!operations.has(call.operation)) throw noSuchOperation(name, call.operation, [...operations]);
        settleWith(call, component[call.operation]?.(...call.args));
      },
    });
  },
};
