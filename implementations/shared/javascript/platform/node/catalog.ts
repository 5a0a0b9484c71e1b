import type { Catalog } from "../contract.js";

export const catalog: Catalog = {
  globals: {
    "node/buffer": ["Buffer"],
    "node/process": ["process"],
  },
  modules: {
    buffer: ["node/buffer", "buffer"],
    console: ["node/console", "consoleModule"],
    events: ["node/events", "events"],
    path: ["node/path", "posix"],
    "path/posix": ["node/path", "posix"],
    "path/win32": ["node/path", "win32"],
    process: ["node/process", "process"],
    stream: ["node/stream", "stream"],
    "stream/consumers": ["node/stream-web", "consumers"],
    "stream/promises": ["node/stream", "promises"],
    "stream/web": ["node/stream-web", "web"],
    string_decoder: ["node/string-decoder", "stringDecoder"],
    timers: ["node/timers", "timers"],
    "timers/promises": ["node/timers", "promises"],
    util: ["node/util", "util"],
    "util/types": ["node/types", "types"],
  },
};
