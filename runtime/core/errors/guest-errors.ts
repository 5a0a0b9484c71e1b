import { isPlainObject } from "../util/objects.js";
import { fromErrorRecord, MAX_CAUSES, toErrorRecord, type ErrorRecord } from "./error-record.js";

const REMEMBERED_ERRORS = 256;
const QUOTED_PATH = /(['"])(?:file:\/\/|[A-Za-z]:)?[\\/][^'"\n]*\1/g;

/** An error on its way into a sandbox. */
export interface GuestError extends ErrorRecord {
  /** The guest hands this back if it lets the error pass, to show where the error came from. */
  readonly token: number;
  readonly cause?: GuestError | undefined;
}

type Origin = Pick<ErrorRecord, "name" | "message" | "component" | "code">;

const text = (value: unknown, fallback: string) => (typeof value === "string" ? value : fallback);

/**
 * Carries errors across a sandbox's edge. A guest says what it likes, so the code and the component
 * of an error that comes out are never taken from the guest, only from what was sent in.
 */
export class GuestErrors {
  private readonly origins = new Map<number, Origin>();
  private lastToken = 0;

  constructor(
    private readonly component: string,
    private readonly isTrusted: boolean,
  ) {}

  toGuest(error: unknown): GuestError {
    return this.admit(toErrorRecord(error, undefined));
  }

  /** Takes `{ name, message, stack, fields, cause, causeValue, token }`, with any part missing or wrong. */
  fromGuest(reported: unknown): Error {
    return fromErrorRecord(this.vet(reported, 0));
  }

  private admit(original: ErrorRecord): GuestError {
    const record = this.isTrusted ? original : withoutHostDetail(original);
    const token = ++this.lastToken;
    const { name, message, component, code } = record;
    // Only the runtime's failures are restored word for word, and those are short.
    this.origins.set(token, { name, component, code, message: code === undefined ? "" : message });
    this.origins.delete(token - REMEMBERED_ERRORS);
    return { ...record, token, cause: record.cause && this.admit(record.cause) };
  }

  private vet(reported: unknown, causes: number): ErrorRecord {
    const claim = isPlainObject(reported) ? reported : {};
    const known = typeof claim.token === "number" ? this.origins.get(claim.token) : undefined;
    const name = text(claim.name, "Error");
    const origin = known?.name === name ? known : undefined;
    const message = origin?.code === undefined ? text(claim.message, "") : origin.message;
    return {
      name,
      message,
      stack: text(claim.stack, `${name}: ${message}`),
      fields: isPlainObject(claim.fields) ? claim.fields : {},
      component: origin?.component ?? this.component,
      code: origin?.code,
      cause:
        isPlainObject(claim.cause) && causes < MAX_CAUSES ? this.vet(claim.cause, causes + 1) : undefined,
      causeValue: claim.causeValue ?? undefined,
    };
  }
}

/** Stacks name the host's files, and so do the errors that Node itself makes. */
function withoutHostDetail(record: ErrorRecord): ErrorRecord {
  const { code, syscall } = record.fields;
  const isFromNode =
    typeof syscall === "string" || (typeof code === "string" && /^ERR_|^MODULE_NOT_FOUND$/.test(code));
  const [firstLine = ""] = record.message.split("\n");
  const message = isFromNode ? withoutPaths(firstLine, record.fields) : record.message;
  return {
    ...record,
    message,
    stack: `${record.name}: ${message}`,
    fields: isFromNode ? { code } : record.fields,
  };
}

function withoutPaths(message: string, fields: ErrorRecord["fields"]): string {
  const named = [fields.path, fields.dest, fields.address].filter(
    (path) => typeof path === "string" && path !== "",
  );
  const redacted = named.reduce<string>((rest, path) => rest.replaceAll(String(path), "<hidden>"), message);
  return redacted.replace(QUOTED_PATH, "'<hidden>'").replace(/ imported from .*/, "");
}
