import { isPlainObject } from "../util/objects.js";
import { fromErrorRecord, MAX_CAUSES, toErrorRecord, type ErrorRecord } from "./error-record.js";
import { isCensored, withoutHostDetail } from "./host-detail.js";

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
  /** Alike errors share a token, so that a long list of them does not crowd out its own start. */
  private readonly tokens = new Map<string, number>();
  private lastToken = 0;

  constructor(
    private readonly component: string,
    private readonly isTrusted: boolean,
  ) {}

  /** For an error that is thrown at the guest, and for each one within a value, be that a field of the record. */
  toGuest(error: unknown): GuestError {
    const record = toErrorRecord(error, undefined);
    return this.admit(this.isTrusted || isCensored(error) ? record : withoutHostDetail(record));
  }

  /**
   * Takes `{ name, message, stack, fields, cause, causeValue, isAggregate, token }`, with any part missing or wrong.
   * An error that is only a value has not been thrown by this component.
   */
  fromGuest(reported: unknown, isValue = false): Error {
    return fromErrorRecord(this.vet(reported, isValue ? undefined : this.component, 0));
  }

  private admit(record: ErrorRecord): GuestError {
    const { name, message, component, code } = record;
    // Only the runtime's failures are restored word for word, and those are short.
    const token = this.tokenOf({ name, component, code, message: code === undefined ? "" : message });
    return { ...record, token, cause: record.cause && this.admit(record.cause) };
  }

  private tokenOf(origin: Origin): number {
    const key = JSON.stringify(origin);
    const token = this.tokens.get(key) ?? ++this.lastToken;
    // The least recently used comes first.
    this.tokens.delete(key);
    this.tokens.set(key, token);
    this.origins.set(token, origin);
    for (const [oldKey, oldToken] of this.tokens) {
      if (this.tokens.size <= REMEMBERED_ERRORS) break;
      this.tokens.delete(oldKey);
      this.origins.delete(oldToken);
    }
    return token;
  }

  private vet(reported: unknown, thrower: string | undefined, causes: number): ErrorRecord {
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
      component: origin?.component ?? thrower,
      isAggregate: claim.isAggregate === true,
      code: origin?.code,
      cause:
        isPlainObject(claim.cause) && causes < MAX_CAUSES
          ? this.vet(claim.cause, thrower, causes + 1)
          : undefined,
      causeValue: claim.causeValue ?? undefined,
    };
  }
}
