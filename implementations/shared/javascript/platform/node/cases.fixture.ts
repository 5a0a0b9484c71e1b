// Each case runs in a sandbox and in Node, with the same `require`, and must give the same.
export const PRELUDE = `
  const attempt = (action) => { try { return action(); } catch (error) { return [error.name, error.code]; } };
  const each = (lists, action, ...args) =>
    args.length === lists.length
      ? [[String(args.map(String)), attempt(() => action(...args))]]
      : lists[args.length].flatMap((item) => each(lists, action, ...args, item));
  const run = (source) => eval(source)((name) => process.getBuiltinModule(name));`;

export const CASES = {
  "Buffer: text in every encoding": () =>
    each(
      [["utf8", "UTF-16LE", "ucs2", "latin1", "binary", "ascii", "base64", "base64url", "hex", "utf7"]],
      (name) => [
        [...Buffer.from("aé€😀\ud800", name)],
        [...Buffer.from("ab12-_+/ =cd", name)],
        Buffer.from([0xef, 0xbb, 0xbf, 0xe2, 0x82, 0xff, 0, 0xd8, 0xfb]).toString(name),
        Buffer.byteLength("aé€😀==", name),
        ((bytes) => [bytes.write("ab€€", 1, name), [...bytes]])(Buffer.alloc(6)),
      ],
    ),
  "Buffer: sources": () =>
    each(
      [
        [
          [1, 257, -1, "3"],
          new Uint16Array([1, 258]),
          new DataView(new ArrayBuffer(2)),
          { length: 2, 1: 7 },
          { length: "2" },
          { type: "Buffer", data: [4] },
          new String("é"),
          { [Symbol.toPrimitive]: () => "a" },
          new ArrayBuffer(3),
          {},
          5,
          null,
        ],
      ],
      (source) => Buffer.from(source).toJSON(),
    ),
  "Buffer: identity and sharing": () => {
    const bytes = Buffer.from("abcd");
    bytes.slice(1, -1).fill("xy");
    Buffer.from(bytes.buffer, bytes.byteOffset, 1)[0] = 65;
    Uint8Array.prototype.slice.call(bytes).fill(0);
    const kinds = [
      bytes.subarray(1),
      bytes.map((byte) => byte),
      Buffer.of(1),
      Buffer.concat([new Uint8Array(1)], 3),
    ];
    return [
      `${bytes}`,
      JSON.stringify(bytes),
      bytes.constructor.name,
      kinds.map((kind) => [Buffer.isBuffer(kind), kind.length]),
    ];
  },
  "Buffer: numbers": () =>
    Object.keys(Buffer.prototype)
      .filter((name) => name.startsWith("write") && name !== "write" && !name.includes("Uint"))
      .sort()
      .map((name) =>
        each(
          [
            [-129, -2, 200.5, 2 ** 31],
            [1, 9],
          ],
          (value, offset) => {
            const bytes = Buffer.alloc(10, 0xab);
            const end = bytes[name](
              name.includes("Big") ? BigInt(Math.trunc(value)) << 32n : value,
              offset,
              5,
            );
            return [name, end, bytes.toString("hex"), bytes[name.replace("write", "read")](offset, 5)];
          },
        ),
      ),
  "Buffer: searching": () =>
    each(
      [
        ["indexOf", "lastIndexOf"],
        ["ab", "", "z", 98, new Uint8Array([99, 97])],
        [undefined, null, 1, -2, -9, 9],
      ],
      (method, value, start) => Buffer.from("abcabc")[method](value, start),
    ),
  "Buffer: ranges": () =>
    each(
      [
        [undefined, -1, 1, 9],
        [undefined, -1, 3, 9],
      ],
      (start, end) =>
        [
          (bytes) => bytes.toString("latin1", start, end),
          (bytes) => `${bytes.subarray(start, end)}`,
          (bytes) => `${bytes.fill("xy", start, end)}`,
          (bytes) => [bytes.write("xyz", start, end), `${bytes}`],
          (bytes) => [bytes.copy(bytes, 1, start === 9 ? 4 : start, end), `${bytes}`],
          (bytes) => bytes.compare(Buffer.from("xabcdef"), start, end),
          (bytes) => `${bytes.swap16().swap32()}`,
        ].map((action) => attempt(() => action(Buffer.from("abcd")))),
    ),
  "string_decoder: a byte at a time": (require) =>
    each([["utf8", "utf16le", "base64", "base64url", "hex"]], (name) => {
      const decoder = new (require("string_decoder").StringDecoder)(name);
      const bytes = Buffer.from("aé€😀😀?", name === "utf16le" ? name : "utf8").subarray(0, -2);
      return [...bytes].map((byte) => decoder.write(Buffer.of(byte))).join("") + decoder.end();
    }),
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
  "events: promises": async (require) => {
    const { EventEmitter, on, once } = require("events");
    const emitter = new EventEmitter({ captureRejections: true }).on("bad", () =>
      Promise.reject(new Error("no")),
    );
    const seen = [];
    const events = on(emitter, "a");
    for (const name of ["a", "a", "bad"]) emitter.emit(name, 1, 2);
    try {
      for await (const args of events) seen.push(args);
    } catch (error) {
      seen.push(error.message);
    }
    const stop = new AbortController();
    const waits = [
      once(emitter, "a"),
      once(emitter, "b", stop).catch((error) => error.code),
      once(stop.signal, "abort").then(([event]) => event.type),
    ];
    emitter.emit("a", 3);
    stop.abort();
    return [seen, await Promise.all(waits), emitter.eventNames()];
  },
  "stream: a pipeline": async (require) => {
    const { Readable, Transform, PassThrough } = require("stream");
    const upper = new Transform({ transform: (chunk, _, done) => done(null, String(chunk).toUpperCase()) });
    const end = new PassThrough({ encoding: "base64url" });
    await require("stream/promises").pipeline(Readable.from(["aé", "b?>"]), upper, end);
    return [
      await require("stream/consumers").text(end),
      await Readable.from([1, 2, 3])
        .map(async (n) => n * 2)
        .toArray(),
    ];
  },
  "stream: a pair": (require) => {
    const [near, far] = require("stream").duplexPair();
    near.write("");
    near.end("ab");
    return require("stream/consumers").text(far);
  },
  "stream: to and from the web's": async (require) => {
    const { Duplex, PassThrough, Readable, Writable, promises } = require("stream");
    const seen = [];
    const source = Readable.toWeb(Readable.from(["a", "b"], { objectMode: false })).pipeThrough(
      Duplex.toWeb(new PassThrough()),
    );
    const sink = Writable.fromWeb(
      new WritableStream({
        write: (chunk) => void seen.push(...chunk),
        close: () => void seen.push("closed"),
      }),
    );
    await promises.pipeline(Readable.fromWeb(source), Duplex.fromWeb(new TransformStream()), sink);
    const broken = Readable.fromWeb(
      new ReadableStream({ pull: (controller) => controller.error(new Error("no")) }),
    );
    const full = Writable.toWeb(new Writable({ write: (_, __, done) => done(new Error("full")) }));
    const failures = [broken.toArray(), new Blob(["a"]).stream().pipeTo(full)];
    return [seen, await Promise.all(failures.map((failure) => failure.catch((error) => error.message)))];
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
        Array(2),
      ]),
      inspect(
        { [inspect.custom]: (depth, options) => options.stylize(`own ${depth}`, "special") },
        { colors: true },
      ),
      format("%s %s", Buffer.from("a"), new URL("http://a")),
      format("%s %d %i %o %j %%", { a: { b: 1 } }, "4", 2.5, [1], { a: 1 }, null),
      inspect(new RangeError("far"))
        .split("\n")[0]
        .replace(/^\[|\]$/g, ""),
    ];
  },
  "util: functions that wrap others": async (require) => {
    const { promisify, callbackify, parseArgs } = require("util");
    const half = promisify((n, done) => (n % 2 ? done(new Error("odd")) : done(null, n / 2)));
    return [
      await half(4),
      await half(3).catch((error) => error.message),
      await promisify(setTimeout)(1, "late"),
      await promisify(callbackify(() => Promise.reject(0)))().catch((error) => error.code),
      {
        ...parseArgs({
          args: ["-vn", "x"],
          options: { v: { type: "boolean" }, name: { type: "string", short: "n" } },
        }).values,
      },
      attempt(() => parseArgs({ args: ["--what"] })),
    ];
  },
  "util: types": (require) => {
    const { types } = require("util");
    const values = [
      null,
      {},
      [],
      new Date(),
      /a/,
      new Map(),
      new Set(),
      new WeakMap(),
      new TypeError(),
      Promise.resolve(),
      Object(1n),
      Object(""),
      Buffer.alloc(1),
      new DataView(new ArrayBuffer(1)),
      new ArrayBuffer(1),
      async () => {},
      function* () {},
      new Map().keys(),
      Object.create(Map.prototype),
    ];
    const tests = Object.keys(types)
      .filter((name) => name !== "isProxy")
      .sort();
    return values.map((value) => tests.filter((name) => types[name](value)));
  },
  "assert: deep equality": (require) => {
    const { deepEqual, deepStrictEqual } = require("assert");
    const loop = (value) => Object.assign(value, { self: value });
    const pairs = [
      [[1], ["1"]],
      [[NaN], [NaN]],
      [[0], [-0]],
      [Array(1), [undefined]],
      [[], {}],
      [{ a: undefined }, { b: undefined }],
      [{}, Object.create(null)],
      [new Date(1), new Date(2)],
      [/a/g, /a/],
      [new Error("a"), new Error("b")],
      [new Error("a"), new Error("a")],
      [Object(1), Object(2)],
      [new Set([{ a: 1 }, { a: 2 }]), new Set([{ a: 2 }, { a: 1 }])],
      [new Set([{}, {}]), new Set([{}, []])],
      [new Map([[1, 2]]), new Map([["1", 2]])],
      [new Map([[1, 2]]), new Map([[1, 3]])],
      [Buffer.of(1), Uint8Array.of(1)],
      [Uint8Array.of(1), Uint8Array.of(2)],
      [new ArrayBuffer(1), new ArrayBuffer(2)],
      [loop({ a: 1 }), loop({ a: 1 })],
      [{ [Symbol.iterator]: 1 }, {}],
      [new URL("http://a"), new URL("http://b")],
      [{ a: null }, { a: undefined }],
      [[[1]], [1]],
    ];
    return pairs.map(([a, b]) => [attempt(() => deepEqual(a, b)), attempt(() => deepStrictEqual(a, b))]);
  },
  "assert: errors": async (require) => {
    const assert = require("assert/strict");
    const fail = () => JSON.parse("{");
    const expectations = [
      undefined,
      SyntaxError,
      TypeError,
      /Syntax/,
      /Type/,
      { name: /^S/ },
      { name: "S" },
      () => true,
      () => 1,
    ];
    const failures = [
      () => assert.equal(1, "1"),
      () => assert(0, "own"),
      () => assert.throws(() => {}, TypeError),
      () => assert.match("a", /b/),
      () => assert.fail(),
    ];
    return [
      expectations.map((expected) => attempt(() => assert.throws(fail, expected))),
      await assert.rejects(async () => {}).catch((error) => error.message),
      await Promise.all(
        failures.map((failure) =>
          Promise.resolve()
            .then(failure)
            .catch((error) => [`${error}`, error.operator, error.generatedMessage]),
        ),
      ),
    ];
  },
  path: (require) =>
    each(
      [
        ["posix", "win32"],
        ["/a/b/../c.tar.gz", "C:\\a\\.b\\", "./a//b/", ""],
      ],
      (platform, text) => {
        const path = require("path")[platform];
        const root = platform === "posix" ? "/r" : "D:\\r";
        const methods = ["normalize", "dirname", "basename", "extname", "isAbsolute", "parse"];
        return [
          methods.map((method) => path[method](text)),
          path.format(path.parse(text)),
          path.join(text, "..", "x"),
          path.relative(root, path.resolve(root, text)),
          attempt(() => path.join(1)),
        ];
      },
    ),
  querystring: (require) => {
    const { parse, stringify } = require("querystring");
    return [
      { ...parse("a=1&a=2&b=%E2%82%AC+x&c&d=%zz%ff&=e") },
      stringify({ a: [1, "é &"], b: null, c: 1n, d: "'()*" }),
    ];
  },
  url: (require) => {
    const url = require("url");
    const texts = [
      "http://a:b%40@Ｅxämple.com:80/p a?q=1&q=2#h",
      "//a/b",
      "mailto:a@b.c",
      "/a?b",
      "http://[::1]:8/",
    ];
    return [
      texts.map((text) => [JSON.stringify(url.parse(text, true)), url.resolve(text, "../x?y")]),
      url.format({ protocol: "https", hostname: "a", pathname: "b#", query: { c: [1, 2] } }),
      url.format(new URL(texts[0]), { unicode: true, fragment: false }),
      [
        url.domainToASCII("Bücher.example"),
        url.domainToASCII("a b"),
        url.domainToUnicode("xn--bcher-kva.example"),
      ],
      [
        url.pathToFileURL("/a b/#?%[é]/").href,
        url.fileURLToPath("file:///a%20b"),
        attempt(() => url.fileURLToPath("http://a")),
      ],
      { ...url.urlToHttpOptions(new URL("https://a/b?c")) }.path,
    ];
  },
  "timers: objects and promises": async (require) => {
    const { setTimeout: sleep, setInterval: every } = require("timers/promises");
    const seen = [];
    clearTimeout(+setTimeout(() => seen.push("by id")));
    clearImmediate(setImmediate(() => seen.push("immediate")));
    const timer = setTimeout(() => seen.push("fired"), 1).unref();
    await sleep(2);
    timer.refresh();
    for await (const value of every(2, "tick")) if (seen.push(value) > 3) break;
    return [
      seen,
      timer.hasRef(),
      await sleep(1e4, 0, { signal: AbortSignal.abort() }).catch((error) => error.name),
    ];
  },
  "process: ticks come before promise jobs, and wait for those under way": () =>
    new Promise((done) => {
      setImmediate(() => {
        const seen = [];
        setImmediate(() => done(seen));
        void Promise.resolve()
          .then(() => process.nextTick(() => seen.push("tick from job")))
          .then(() => seen.push("second job"));
        process.nextTick(() => process.nextTick((text) => seen.push(text), "tick from tick"));
      });
    }),
  "console: groups and tables": (require) => {
    let text = "";
    const write = (chunk, _, done) => done(void (text += chunk));
    const console = new (require("console").Console)(new (require("stream").Writable)({ write }));
    console.group("%s:", "a");
    console.log({ b: "c".repeat(80), d: 1 });
    console.count();
    console.groupEnd();
    console.table([{ a: 1, b: "x" }, { c: [1] }, 2]);
    console.table(new Map([["k", { a: 1 }]]));
    return text;
  },
  diagnostics_channel: async (require) => {
    const tracing = require("diagnostics_channel").tracingChannel("case");
    const seen = [];
    const events = ["start", "end", "asyncStart", "asyncEnd", "error"];
    const handlers = Object.fromEntries(
      events.map((event) => [event, (context, name) => seen.push([name, { ...context }])]),
    );
    tracing.subscribe(handlers);
    tracing.traceSync(() => 1);
    await tracing.tracePromise(() => Promise.reject(2)).catch(() => {});
    tracing.traceCallback(
      (done) => done(null, 3),
      -1,
      {},
      null,
      () => {},
    );
    return [seen, tracing.unsubscribe(handlers), tracing.hasSubscribers];
  },
};
