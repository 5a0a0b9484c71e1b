import { SCADomain } from "pienza";
import { afterAll, beforeAll } from "vitest";
import { component, source } from "../../../test/support/domain.js";

/** `run` executes statements and returns the global `r`. `evaluate` sees its second argument as `x`. */
export const PROBE = `
def run(statements):
    globals().pop("r", None)
    exec(statements, globals())
    return globals().get("r")

def evaluate(expression, x=None):
    return eval(expression, {**globals(), "x": x})
`;

/** One component, named Probe, that the tests of a file share. */
export function sharedProbe({ script = "", wiring = {}, options = () => ({}) } = {}) {
  const logs = [];
  const probe = { logs, service: undefined };
  let domain;
  beforeAll(async () => {
    const files = { "probe.py": PROBE + script };
    domain = await SCADomain.newInstance(source([component("Probe", "probe.py", wiring)], files), {
      onLog: (entry) => logs.push(entry),
      ...options(),
    });
    probe.service = domain.getService("Probe");
  });
  afterAll(() => domain.close());
  return Object.assign(probe, {
    run: (statements) => probe.service.run(statements),
    evaluate: (expression, x = null) => probe.service.evaluate(expression, x),
  });
}
