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
};
