// Each case runs in a sandbox and in Node, with the same `require`, and must give the same.
export const PRELUDE = `
  const attempt = (action) => { try { return action(); } catch (error) { return [error.name, error.code]; } };
  const run = (source) => eval(source)((name) => process.getBuiltinModule(name));`;

export const CASES = {
  "Buffer: text in every encoding": () =>
    ["utf8", "UTF-16LE", "ucs2", "latin1", "binary", "ascii", "base64", "base64url", "hex", "utf7"].map(
      (name) =>
        attempt(() => [
          [...Buffer.from("aé€😀\ud800", name)],
          [...Buffer.from("ab12-_+/ =cd", name)],
          Buffer.from([0xef, 0xbb, 0xbf, 0xe2, 0x82, 0xff, 0, 0xd8, 0xfb]).toString(name),
          Buffer.byteLength("aé€😀==", name),
          ((bytes) => [bytes.write("ab€€", 1, name), [...bytes]])(Buffer.alloc(6)),
        ]),
    ),
  "events: order, once and errors": (require) => {
    const EventEmitter = require("events");
    const seen = [];
    function Old() {
      EventEmitter.call(this);
    }
    require("util").inherits(Old, EventEmitter);
    const emitter = new Old();
    emitter.on("removeListener", (name) => seen.push(`-${String(name)}`));
    emitter.on("a", () => seen.push(1)).once("a", () => seen.push(2));
    emitter
      .prependListener("a", () => seen.push(3))
      .on(EventEmitter.errorMonitor, (error) => seen.push(error));
    seen.push(emitter.emit("a"), emitter.emit("a"), emitter.emit("b"), emitter.listenerCount("a"));
    seen.push(attempt(() => emitter.emit("error", 5)));
    return [seen, emitter.removeAllListeners().eventNames()];
  },
  "stream: a pipeline": async (require) => {
    const { Readable, Transform, PassThrough } = require("stream");
    const upper = new Transform({ transform: (chunk, _, done) => done(null, String(chunk).toUpperCase()) });
    const end = new PassThrough({ encoding: "base64url" });
    await require("stream/promises").pipeline(Readable.from(["aé", "b?>"]), upper, end);
    return require("stream/consumers").text(end);
  },
  "util: inspect and format": (require) => {
    const { inspect, format } = require("util");
    const loop = { list: Array.from({ length: 120 }, (_, index) => index), deep: { a: { b: { c: 1 } } } };
    loop.self = loop;
    return [
      inspect(loop),
      inspect([
        new Map([[1n, new Set("a")]]),
        class A extends Map {},
        Buffer.from("ab"),
        /x/g,
        new Date(0),
        [, 1],
      ]),
      format("%s %s %d %i %o %j %%", Buffer.from("a"), { a: { b: 1 } }, "4", 2.5, [1], { a: 1 }, null),
      inspect(new RangeError("far"))
        .split("\n")[0]
        .replace(/^\[|\]$/g, ""),
    ];
  },
};
