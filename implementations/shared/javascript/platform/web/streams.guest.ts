import * as streams from "web-streams-polyfill";
import { expose, showAs } from "./idl.js";

export * from "web-streams-polyfill";

/** Whether it has been read from or cancelled. The standard gives other standards this, and scripts no way to ask. */
export const isDisturbed = (stream: object): boolean => Reflect.get(stream, "_disturbed") === true;

expose(streams as unknown as Parameters<typeof expose>[0]);
showAs(streams.ReadableStream, ["locked"]);
showAs(streams.WritableStream, ["locked"]);
showAs(streams.TransformStream, ["readable", "writable"]);
