// Functions that use the web platform. Each must give in a sandbox what it gives in Node. Their text is what runs.

/** Comes first in both places. */
export const PRELUDE = `
  const attempt = async (action) => {
    try {
      return await action();
    } catch (error) {
      return { thrown: error.name };
    }
  };
  const each = (...actions) => Promise.all(actions.map(attempt));
  const run = (source) => (0, eval)("(attempt, each) => " + source)(attempt, each)();`;

declare const attempt, each;

/** Those whose answer is the same from Node 20 on. */
export const CASES = {
  "a URL's parts": () =>
    [
      "https://u:p@Bücher.example:443/a/../b c?q=é#h h",
      "file:///C|/x",
      "blob:http://a.b/c",
      "mailto:a@b",
      "http://[::ffff:1.2.3.4]:8/",
      "http://0x7f.1/\ud800",
    ].map((text) => {
      const url = new URL(text);
      const parts = {};
      for (const key in url) if (typeof url[key] === "string") parts[key] = url[key];
      return [parts, `${url}`, JSON.stringify(url), Object.keys(url)];
    }),
  "what is no URL": () => {
    try {
      return new URL("/a", "b");
    } catch (error) {
      const answers = [
        URL.canParse("a"),
        URL.canParse("a", "x://y"),
        URL.parse("a"),
        URL.parse("a", "x://y").href,
      ];
      return [error.name, error.message, { ...error }, answers];
    }
  },
  "a URL's setters": async () => {
    const url = new URL("http://a.example/");
    const changes = {
      protocol: "wss",
      username: "é",
      password: "@",
      host: "b:1",
      hostname: "ü.de",
      port: "x",
      pathname: "a b",
      search: "?a=1",
      hash: "z",
      href: "x:y",
    };
    const seen = Object.entries(changes).map(([key, value]) => ((url[key] = value), url.href));
    return [seen, await attempt(() => (url.href = "no"))];
  },
  "a URL and its parameters": () => {
    const url = new URL("http://a/?b=~1&a=%20#h");
    const { searchParams } = url;
    const seen = [searchParams.get("a"), url.href];
    searchParams.append("c", "*!é");
    searchParams.sort();
    url.hash = "";
    seen.push(url.href);
    url.search = "z=1";
    seen.push([...searchParams]);
    searchParams.delete("z");
    return [seen, url.href];
  },
  URLSearchParams: () =>
    each(
      () => [...new URLSearchParams("??a=1&&b&=c=d&e=%zz%41+%e2%82&f=%E2%82%AC%2B")],
      () => `${new URLSearchParams({ a: [1, 2], b: undefined, "\ud800": "'(~) \n" })}`,
      () => `${new URLSearchParams(new Map([[1, 2]]))}`,
      () => new URLSearchParams([["a"]]),
      () => new URLSearchParams(["ab"]),
      () => new URLSearchParams().append("a"),
      () => {
        const params = new URLSearchParams("a=1&b=2&a=3&c=4&c=5");
        params.set("a", 6);
        params.delete("c", 4);
        const seen = [params.size, params.has("c", 4), params.getAll("c"), `${params.keys()}`];
        params.forEach((value, name) => (seen.push(name + value), params.delete("b")));
        return seen;
      },
    ),
  DOMException: () => {
    const error = new DOMException("m", "AbortError");
    const constants = Object.entries(DOMException);
    const caused = new DOMException("m", { name: "DataCloneError", cause: 1 });
    return [
      `${error}`,
      error.code,
      error instanceof Error,
      Object.keys(error),
      constants,
      caused.code,
      caused.cause,
      new DOMException().code,
    ];
  },
  "an event's listeners": () => {
    const target = new (class extends EventTarget {})();
    const controller = new AbortController();
    const seen = [];
    const twice = () => seen.push("twice");
    const removed = () => seen.push("removed");
    target.addEventListener("a", function (event) {
      seen.push([this === target, event.currentTarget === target, event.eventPhase, event.detail]);
      target.removeEventListener("a", removed);
      event.preventDefault();
    });
    for (const listener of [twice, twice, removed]) target.addEventListener("a", listener);
    target.addEventListener("a", { handleEvent: () => seen.push("once") }, { once: true });
    target.addEventListener("a", () => seen.push("signal"), { signal: controller.signal });
    target.addEventListener("a", (event) => event.stopImmediatePropagation());
    target.addEventListener("a", () => seen.push("stopped"));
    const event = new CustomEvent("a", { cancelable: true, detail: 5 });
    seen.push(target.dispatchEvent(event), event.defaultPrevented, event.currentTarget, event.isTrusted);
    controller.abort();
    return [seen, target.dispatchEvent(new CustomEvent("a"))];
  },
  "events that are wrong": () =>
    each(
      () => new Event(),
      () => new CustomEvent(),
      () => new Event("a", 1),
      () => new EventTarget().dispatchEvent({ type: "a" }),
      () => new EventTarget().addEventListener("a", "b"),
      () => new AbortSignal(),
      () => AbortSignal.timeout(-1),
      () => AbortSignal.any([{}]),
    ),
  aborting: async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const seen = [];
    signal.onabort = (event) => seen.push([event.type, event.isTrusted]);
    AbortSignal.any([AbortSignal.any([signal])]).addEventListener("abort", () => seen.push("any"));
    controller.abort();
    controller.abort("again");
    const timeout = AbortSignal.timeout(1);
    await new Promise((done) => setTimeout(done, 5));
    const reasons = [signal, timeout, AbortSignal.any([AbortSignal.abort(null)])].map(
      (one) => `${one.reason}`,
    );
    return [seen, reasons, await attempt(() => signal.throwIfAborted())];
  },

  "names and tags": () =>
    `URL URLSearchParams DOMException Event EventTarget CustomEvent AbortController AbortSignal Blob File
    FormData Headers Request Response TextEncoder TextDecoder ReadableStream ReadableStreamDefaultReader
    ReadableStreamBYOBReader WritableStream WritableStreamDefaultWriter TransformStream CountQueuingStrategy`
      .split(/\s+/)
      .map((name) => [
        globalThis[name].name.replace(/^_/, ""),
        globalThis[name].prototype[Symbol.toStringTag],
      ]),
  "Blob and File": async () => {
    const blob = new Blob(["é", new Uint16Array([0x6261]), new Blob([1]), {}], { type: "A/B" });
    const file = new File([blob.slice(-3, undefined, "é")], "a/b", { lastModified: 5 });
    const chunks = await new Response(blob.slice(1, 3).stream()).arrayBuffer();
    const wrong = await each(
      () => new Blob("a"),
      () => new File([]),
    );
    return [
      blob.size,
      blob.type,
      await blob.text(),
      new Uint8Array(chunks),
      file.name,
      file.lastModified,
      await file.text(),
      wrong,
    ];
  },
  FormData: async () => {
    const form = new FormData();
    form.append("a", 1);
    form.append('é"\n', "x\ny");
    form.append("a", 2);
    form.append("blob", new Blob([new Uint8Array([0, 255, 13, 10, 45, 45])]));
    form.append("file", new File([], "old", { type: "a/b" }), "né.txt");
    form.set("a", "");
    const response = new Response(form);
    const [, boundary] = response.headers.get("content-type").split("=");
    const text = (await response.clone().text()).replaceAll(boundary, "B").trimEnd();
    const show = async ([name, value]) => [
      name,
      value.name ? [value.name, value.type, new Uint8Array(await value.arrayBuffer())] : value,
    ];
    return [
      text,
      await Promise.all([...(await response.formData())].map(show)),
      await attempt(() => form.append("a", "b", "c")),
    ];
  },
  "reading forms": () => {
    const read = (body, type) => async () => [
      ...(await new Response(body, { headers: { "content-type": type } }).formData()),
    ];
    const multipart = 'Multipart/Form-Data; boundary="b"';
    return each(
      read("a=1&b=%C3%A9+", "application/x-www-form-urlencoded; charset=x"),
      read('--b\r\ncontent-disposition: form-data; name="a;b"\r\n\r\n\r\n\r\n--b--', multipart),
      read('--b\r\nContent-Disposition: form-data; name="a"\r\n\r\ncut', multipart),
      read("--b\r\nA: b\r\n\r\nc\r\n--b--", multipart),
      read("a=1", "text/plain"),
    );
  },
  Headers: () => {
    const headers = new Headers([
      ["B", " 1\t"],
      ["set-cookie", "x"],
      ["a", ""],
      ["b", 2],
      ["Set-Cookie", "y"],
      ["cookie", "c"],
      ["cookie", "d"],
    ]);
    return each(
      () => [[...new Headers(headers)], headers.get("SET-cookie"), headers.getSetCookie(), headers.get("c")],
      () => (headers.set("B", 3), headers.delete("A"), [[...headers.values()], headers.has("a")]),
      () => headers.set("a b", ""),
      () => headers.set("a", "b\nc"),
      () => headers.set("a", "€"),
      () => new Headers(null),
      () => Response.error().clone().headers.set("a", "b"),
    );
  },
  Request: async () => {
    const controller = new AbortController();
    const first = new Request("http://a/b c#d", {
      method: "post",
      body: new URLSearchParams("a=é"),
      signal: controller.signal,
      redirect: "manual",
      referrer: "http://r",
    });
    const [copy, second] = [first.clone(), new Request(first, { method: "PUT" })];
    controller.abort(1);
    const show = (request) => {
      const keys =
        "method url referrer mode credentials cache redirect integrity keepalive duplex bodyUsed".split(" ");
      return [keys.map((key) => request[key]), [...request.headers], request.signal.reason];
    };
    const make =
      (init, url = "http://a") =>
      () =>
        new Request(url, init).method;
    const wrong = await each(
      make({}, "/a"),
      make({}, "http://u:p@a"),
      make({ body: "" }),
      make({ method: "trace" }),
      make({ mode: "x" }),
      make({ signal: {} }),
      make({ method: "POST", body: new ReadableStream() }),
      make({}, first),
    );
    return [[first, copy, second].map(show), await copy.text(), await second.text(), wrong];
  },
  Response: () => {
    const show = async (response) => [
      response.type,
      response.status,
      response.ok,
      response.statusText,
      [...response.headers],
      response.body === null,
      await response.text(),
      response.bodyUsed,
    ];
    return each(
      () => show(new Response()),
      () => show(new Response("\ufeffé", { status: 404, statusText: "No" })),
      () => show(Response.json({ a: 1 }, { status: 201, headers: { b: 2 } })),
      () => show(Response.redirect("http://a", 307)),
      () => show(Response.error()),
      () =>
        show(
          new Response(
            (async function* () {
              yield new Uint8Array([97]);
              yield "b";
            })(),
          ),
        ),
      async () =>
        (await new Response("", { headers: { "content-type": "a/b, Text/X; A=b, */*" } }).blob()).type,
      () => new Response("{").json(),
      () => new Response("", { status: 204 }),
      () => new Response("", { status: 99 }),
      () => Response.json(undefined),
      () => Response.redirect("http://a", 200),
    );
  },
  "a body is read once": () =>
    each(
      async () => {
        const response = new Response("a");
        await response.text();
        return [
          response.body.locked,
          await each(
            () => response.text(),
            () => response.clone(),
          ),
        ];
      },
      async () => {
        const response = new Response(new Blob(["ab"]).stream());
        const copy = response.clone();
        const reader = response.body.getReader();
        const before = response.bodyUsed;
        const { value } = await reader.read();
        reader.releaseLock();
        return [before, value, response.bodyUsed, await attempt(() => response.text()), await copy.text()];
      },
      () => new Response(new ReadableStream({ start: (controller) => controller.enqueue("a") })).text(),
    ),
  streams: async () => {
    const seen = [];
    const [left, right] = ReadableStream.from(["a\ud83d", "\ude00", "\ud83d"])
      .pipeThrough(new TextEncoderStream())
      .tee();
    const bytewise = new TransformStream({
      transform: (chunk, controller) => chunk.forEach((byte) => controller.enqueue(Uint8Array.of(byte))),
    });
    for await (const text of left.pipeThrough(bytewise).pipeThrough(new TextDecoderStream())) seen.push(text);
    await right.pipeTo(
      new WritableStream(
        { write: (chunk) => void seen.push(chunk) },
        new ByteLengthQueuingStrategy({ highWaterMark: 1 }),
      ),
    );
    const reader = new Blob(["abc"]).stream().getReader({ mode: "byob" });
    for (let next; !(next = await reader.read(new Uint8Array(2))).done;) seen.push(next.value);
    const stopped = () => new ReadableStream().pipeTo(new WritableStream(), { signal: AbortSignal.abort() });
    return [seen, await attempt(stopped)];
  },
  TextDecoder: () =>
    each(
      ...[" Latin1 ", "sjis", "utf-16", "koi8-r", "utf-7", "replacement"].map(
        (label) => () => new TextDecoder(label).encoding,
      ),
      () => new TextDecoder("utf-16be").decode(Uint8Array.of(0xfe, 0xff, 0, 97, 0xd8)),
      () => new TextDecoder("utf-16le", { ignoreBOM: true }).decode(Uint8Array.of(0xff, 0xfe, 97, 0)),
      () => new TextDecoder("shift_jis", { fatal: true }).decode(Uint8Array.of(0x82)),
      () => new TextDecoder().decode("a"),
      ...[0, 1, 2, 3, 4, 5].map((size) => () => new TextEncoder().encodeInto("😀a", new Uint8Array(size))),
    ),
  structuredClone: async () => {
    const buffer = Uint8Array.of(1, 2).buffer;
    const { view } = structuredClone({ view: new Uint8Array(buffer, 1) }, { transfer: [buffer] });
    const blob = structuredClone(new Blob(["a"], { type: "a/b" }));
    const stream = ReadableStream.from([1]);
    const moved = structuredClone(stream, { transfer: [stream] });
    const tagged = structuredClone({ [Symbol.toStringTag]: "Mine", a: 1 });
    const wrong = [new WeakMap(), Promise.resolve(), [].values(), Symbol()].map(
      (value) => () => structuredClone(value),
    );
    return [
      view,
      buffer.byteLength,
      blob.type,
      await blob.text(),
      stream.locked,
      await moved.getReader().read(),
      tagged,
      await each(...wrong),
    ];
  },
  performance: async () => {
    performance.mark("b", { startTime: 7, detail: { a: 1 } });
    performance.mark("a", { startTime: 2 });
    const measures = [["a", "b"], [{ start: "a", duration: 1 }], [{ end: 9, duration: 1 }], [undefined, "b"]];
    const timings = measures.map((args) => performance.measure("m", ...args).toJSON());
    const marks = performance.getEntriesByType("mark").map((mark) => [mark.name, mark.detail]);
    performance.clearMarks();
    performance.clearMeasures();
    const drift = Math.abs(performance.timeOrigin + performance.now() - Date.now());
    return [timings, marks, drift < 60_000, await attempt(() => performance.measure("m", "a"))];
  },
  MessageChannel: async () => {
    const [outer, inner] = [new MessageChannel(), new MessageChannel()];
    const seen = [];
    const message = { n: 1 };
    inner.port1.postMessage("sent before the transfer");
    outer.port1.postMessage(message);
    message.n = 2;
    outer.port1.postMessage({ port: inner.port2 }, [inner.port2]);
    outer.port1.close();
    outer.port1.postMessage("sent after closing");
    let moved;
    outer.port2.onmessage = ({ data, ports }) => {
      moved = data.port;
      seen.push([data.n, ports.length, ports[0] === moved]);
      void Promise.resolve().then(() => seen.push("job"));
    };
    await new Promise((done) => outer.port2.addEventListener("close", done));
    seen.push(await new Promise((done) => moved.once("message", done)));
    const wrong = await each(
      () => moved.postMessage(1, [moved]),
      () => moved.postMessage(1, [inner.port2]),
      () => new MessagePort(),
    );
    moved.close();
    return [seen, wrong];
  },
};

/** Node 20 lacks these, or answers otherwise, so each comes with the standard's answer. */
export const LATER_CASES = {
  "windows-1252": [() => new TextDecoder("latin1").decode(Uint8Array.of(0x80, 0x99, 0xe9)), "€™é"],
  URLPattern: [
    () => {
      const pattern = new URLPattern("https://*.example.com/books/:id(\\d+)");
      const { hostname, pathname } = pattern.exec("https://a.example.com/books/7?b");
      return [
        `${pattern}`,
        hostname.groups[0],
        pathname.groups.id,
        pattern.test("https://a.example.com/books/x"),
      ];
    },
    ["[object URLPattern]", "a", "7", false],
  ],
  "the other events": [
    () => {
      const error = new ErrorEvent("error", { message: 1, lineno: "2", error: 3 });
      const rejection = new PromiseRejectionEvent("r", { promise: Promise.resolve(), reason: 4 });
      return [
        error.message,
        error.lineno,
        error.error,
        error.filename,
        rejection.reason,
        `${new MessageEvent("m")}`,
      ];
    },
    ["1", 2, 3, "", 4, "[object MessageEvent]"],
  ],
  "cloning the platform's objects": [
    async () => {
      const [error, file] = structuredClone([new DOMException("m", "AbortError"), new File(["a"], "b")]);
      const refused = await attempt(() => structuredClone(new URL("a:b")));
      return [
        error instanceof DOMException,
        error.code,
        file.name,
        await new Response(file).bytes(),
        refused,
      ];
    },
    [true, 20, "b", Uint8Array.of(97), { thrown: "DataCloneError" }],
  ],
  "self and navigator": [
    () => [
      globalThis.self === globalThis,
      navigator.userAgent,
      navigator.language,
      navigator.hardwareConcurrency,
      navigator.platform,
      typeof window,
    ],
    [true, "Pienza", "en-US", 1, "", "undefined"],
  ],
};
