import { isPlainObject } from "../util/objects.js";
import { fromErrorRecord, MAX_CAUSES, toErrorRecord, type ErrorRecord } from "./error-record.js";
import { withoutHostDetail } from "./host-detail.js";

const REMEMBERED_ERRORS = 256;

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
    const record = toErrorRecord(error, undefined);
    return this.admit(this.isTrusted ? record : withoutHostDetail(record));
  }

  /** Takes `{ name, message, stack, fields, cause, causeValue, token }`, with any part missing or wrong. */
  fromGuest(reported: unknown): Error {
    return fromErrorRecord(this.vet(reported, 0));
  }

  private admit(record: ErrorRecord): GuestError {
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
