// Errors as Java exceptions, and back.
import { failure, messageOf, type MessageLimits } from "../../../../spi.js";
import { publicError } from "../../../shared/public-error.js";
import {
  descriptorOf,
  isInstance,
  isObject,
  javaClass,
  javaObject,
  type JavaClass,
  type JavaObject,
} from "../serial/model.js";
import { beanFromJava, beanToJava, Place, type Bean } from "./codecs.js";

const THROWABLE = javaClass("java.lang.Throwable", -3042686055658047285n, {
  detailMessage: descriptorOf("java.lang.String"),
});
export const EXCEPTION = javaClass("java.lang.Exception", -3387516993124229948n, {}, THROWABLE);
const RUNTIME = javaClass("java.lang.RuntimeException", -7034897190745766939n, {}, EXCEPTION);
const IO = javaClass("java.io.IOException", 7818375828146090155n, {}, EXCEPTION);
export const REMOTE = javaClass("java.rmi.RemoteException", -5148567311918794206n, {}, IO);
export const ACCESS = javaClass("java.rmi.AccessException", 6314925228044966088n, {}, REMOTE);
export const NO_SUCH_OBJECT = javaClass("java.rmi.NoSuchObjectException", 6619395951570472985n, {}, REMOTE);
export const UNMARSHAL = javaClass("java.rmi.UnmarshalException", 594380845140740218n, {}, REMOTE);
export const NOT_BOUND = javaClass("java.rmi.NotBoundException", -1857741824849069317n, {}, EXCEPTION);

/** The JDK's own words for it. */
export const UNKNOWN_METHOD = "unrecognized method hash";
const MAX_CAUSES = 8;

export const exception = (type: JavaClass, detailMessage: string): JavaObject =>
  javaObject(type, { detailMessage });

type Faults = ReadonlyMap<string, Bean>;

/** No stack or path goes with it. `log` gets what is left out. */
export function exceptionFor(
  error: unknown,
  faults: Faults,
  limits: MessageLimits,
  log: (text: string) => void,
): JavaObject {
  const { code, message } = publicError(error, log);
  if (code !== undefined) return exception(REMOTE, `${code}: ${message}`);
  const fault = error instanceof Error ? faults.get(error.name) : undefined;
  if (fault === undefined) return exception(RUNTIME, message);
  try {
    const thrown = beanToJava(fault, error as Error, Place.root("error", limits));
    return { ...thrown, fields: new Map(thrown.fields).set("detailMessage", message) };
  } catch (refusal) {
    return exception(RUNTIME, `${message} (${messageOf(refusal)})`);
  }
}

function ownMessage({ fields }: JavaObject): string {
  const message = fields.get("detailMessage");
  return typeof message === "string" ? message : "";
}

/** A RemoteException holds its cause in `detail`. */
function causesOf(thrown: JavaObject): JavaObject[] {
  const chain = [thrown];
  for (let last = thrown; isInstance(last, REMOTE.name) && chain.length < MAX_CAUSES;) {
    const detail = last.fields.get("detail");
    if (!isObject(detail)) break;
    chain.push((last = detail));
  }
  return chain;
}

export const exceptionText = (thrown: JavaObject): string =>
  causesOf(thrown).map(ownMessage).filter(Boolean).join(": ");

/** What a reference throws for its peer's exception. */
export function errorFor(
  thrown: JavaObject,
  { faults, signature }: { readonly faults: Faults; readonly signature: string },
  peer: string,
  limits: MessageLimits,
): Error {
  const message = exceptionText(thrown);
  if (causesOf(thrown).some((each) => each.type.name === UNMARSHAL.name)) {
    if (!message.includes(UNKNOWN_METHOD))
      return failure("BAD_VALUE", `${peer} could not read the call: ${message}`);
    const remedy = 'Make the contract match what "javap -s" prints for the Java interface.';
    return failure("NO_SUCH_OPERATION", `${peer} has no method ${signature}. ${remedy}`);
  }
  const javaName = thrown.type.name;
  const declared = [...faults].filter(([, { type }]) => isInstance(thrown, type.name));
  const [name = javaName.replace(/^.*[.$]/s, ""), fault] =
    declared.find(([, { type }]) => type.name === javaName) ?? declared[0] ?? [];
  const error = Object.defineProperty(new Error(message), "name", {
    value: name,
    writable: true,
    configurable: true,
  });
  const fields = fault ? beanFromJava(fault, thrown, Place.root("error", limits)) : { javaClass: javaName };
  return Object.defineProperties(error, Object.getOwnPropertyDescriptors(fields));
}
