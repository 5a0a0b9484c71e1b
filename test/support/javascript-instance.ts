// The glue exists only once it is bundled, so these tests drive the built runner.
import { runner } from "../../dist/implementations/shared/javascript/runner.js";
import { GuestErrors } from "../../dist/runtime/core/errors/guest-errors.js";
import { DEFAULT_LIMITS, MiB } from "../../dist/runtime/core/limits/limits.js";

/** Starts an instance on this thread. Timers and replies wait in `waiting` until the test runs them. */
export async function startInstance(code, { limits = {}, targets = {}, isTrusted = true } = {}) {
  const waiting = [];
  const output = [];
  const aborts = [];
  const asPartOf = (call, task) => {
    const outer = environment.currentCall;
    environment.currentCall = call;
    try {
      task();
    } finally {
      environment.currentCall = outer;
    }
  };
  const later = (task) => {
    const call = environment.currentCall;
    const entry = () => asPartOf(call, task);
    waiting.push(entry);
    return () => void (waiting.includes(entry) && waiting.splice(waiting.indexOf(entry), 1));
  };
  const target = (name, service) => ({
    name,
    callSync: (operation, args) => service[operation](...args),
    send: (operation, args, resume, headers) =>
      later(() => resume(false, service[operation](...args, headers))),
  });
  const environment = {
    name: "Guest",
    isTrusted,
    isAborted: false,
    currentCall: undefined,
    limits: { ...DEFAULT_LIMITS, memory: 64 * MiB, ...limits },
    properties: new Map(),
    references: Object.entries(targets).map(([name, service]) => ({
      name,
      isMany: false,
      targets: [target(name, service)],
    })),
    errors: new GuestErrors("Guest", isTrusted),
    write: (_, text) => output.push(text),
    onBehalfOf: asPartOf,
    checkDeadline() {},
    setTimer: (_, resume) => later(resume),
    abort(reason) {
      environment.isAborted = true;
      aborts.push(reason);
    },
  };
  const instance = await runner.start(code, environment);
  const begin = (method, operation = "", args = []) => {
    const settle = (outcome) => void (call.isSettled || Object.assign(call, { isSettled: true }, outcome));
    const call = {
      service: "",
      operation,
      args,
      isSettled: false,
      resolve: (value) => settle({ value }),
      reject: (error) => settle({ error }),
    };
    asPartOf(call, () => instance[method](call));
    return call;
  };
  const finish = (call) => {
    while (!call.isSettled && waiting.length > 0) waiting.shift()();
    if (call.error) throw call.error;
    if (!call.isSettled) throw new Error(aborts[0] ?? "The call never settled.");
    return call.value;
  };
  const call = (operation, ...args) => finish(begin("invoke", operation, args));
  return { instance, waiting, output, begin, finish, call };
}

export const script = (text, path = "guest.js") => ({
  kind: "script",
  text,
  path,
  firstLine: 1,
  isInline: false,
});

export async function loadScript(text, options = {}) {
  const guest = await startInstance(script(text, options.path), options);
  guest.finish(guest.begin("load"));
  return guest;
}

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}
