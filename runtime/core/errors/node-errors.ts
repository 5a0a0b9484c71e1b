// Tells the errors that Node makes, which speak of the machine, from those that a program words itself.

type Fields = Readonly<Record<string, unknown>>;

interface Described {
  readonly message: string;
  readonly stack?: string | undefined;
  readonly fields: Fields;
}

const NODE_CODE = /^(UND_)?ERR_|^MODULE_NOT_FOUND$/;
/** Native code makes these, so their stacks may start in the program. */
const NATIVE_CODE = /^ERR_(FS_|DLOPEN|OSSL|SSL|TLS|SQLITE|ACCESS_DENIED|INVALID_URL)|MODULE_NOT_FOUND$/;
const NETWORK_CODE = /^(UND_ERR|ERR_(TLS|SSL|SOCKET|PROXY))_/;
const FRAME = /^ +at .*:\d+:\d+\)?$/m;
const FILE_SYSTEM = /^[A-Z\d_]+: [a-z -]+, \w+(?= ['"])|^[A-Z\d_]+: [a-z -]+, \w+$/;
/** A slash, a name with a dot in it, a port or an IPv6 address. */
const PLACE = /[\\/]|\w\.\w|:[\d:]/;
const LEADING_WORDS = /^(?:[A-Za-z]+,? )*/;
const PLACE_FIELDS = ["path", "dest", "address", "host", "hostname", "input"];
const LONGEST_LINE = 1000;

/** The file system's words within a longer text, up to the end of their line. */
const QUOTED_FILE_SYSTEM = /\b(E[A-Z\d_]{1,20}: [a-z -]{1,60}, \w{1,20}) ['"].*/g;

/** For a message that a program built from one of Node's, as in `No rates: ${error.message}`. */
export const withoutQuotedPaths = (message: string, mark: string): string =>
  message.replace(QUOTED_FILE_SYSTEM, (_, words: string) => `${words} ${mark}`);

const isOfChild = (fields: Fields) =>
  "signal" in fields && (("cmd" in fields && "killed" in fields) || ("pid" in fields && "output" in fields));

/** Whether the fields alone show it, as they do in a copy such as `{ ...error }`. */
export const hasSystemFields = (fields: Fields): boolean =>
  typeof fields.syscall === "string" || isOfChild(fields);

function isFromNode({ message, stack = "", fields }: Described): boolean {
  // The message may hold another error's frames.
  const frame = FRAME.exec(stack.replace(message, ""))?.[0];
  const { code, path } = fields;
  if (frame !== undefined && /[( ]node:/.test(frame)) return true;
  if (
    typeof path === "string" &&
    /^([\\/]|[A-Za-z]:\\).*\.json$/.test(path) &&
    message.startsWith(`${path}: `)
  )
    return true;
  if (typeof code !== "string" || !NODE_CODE.test(code)) return false;
  // Libraries follow Node's style of codes, and of fields. So may the program, whose errors are its own.
  const isOwn = frame !== undefined && !frame.includes("node_modules");
  return !isOwn || NATIVE_CODE.test(code) || stack.includes(` [${code}]: `);
}

/**
 * What may be said of one of Node's errors, with `mark` for what is left out. Undefined for any other error.
 * Nothing shows where an unquoted path ends, so all that follows its start goes too.
 */
export function censoredMessage(error: Described, mark: string): string | undefined {
  const { message, fields } = error;
  const { code, syscall, status, signal } = fields;
  const [line = ""] = message.slice(0, LONGEST_LINE).split("\n", 1);
  if (typeof syscall === "string") {
    const words = FILE_SYSTEM.exec(line)?.[0];
    if (words !== undefined) return words === line ? line : `${words} ${mark}`;
    return `${syscall.replace(/ .*/s, "")} ${typeof code === "string" ? code : "failed"}`;
  }
  if (isOfChild(fields)) {
    const how = [code, status, signal].find((each) => typeof each === "string" || typeof each === "number");
    return how === undefined ? "Command failed" : `Command failed (${String(how)})`;
  }
  if (!isFromNode(error)) return undefined;
  const starts = PLACE_FIELDS.map((key) => fields[key]).flatMap((value) =>
    typeof value === "string" && value !== "" && line.includes(value) ? line.indexOf(value) : [],
  );
  const isPlain = starts.length === 0 && !PLACE.test(line) && !NETWORK_CODE.test(String(code));
  return isPlain ? line : `${LEADING_WORDS.exec(line.slice(0, Math.min(...starts)))?.[0] ?? ""}${mark}`;
}
