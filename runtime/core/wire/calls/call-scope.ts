import { failure, type ServiceRuntimeException } from "../../errors/exceptions.js";

/** Why nobody waits for a call any more. */
export interface Ending {
  readonly code: "CANCELLED" | "TIMEOUT" | "CRASHED";
  readonly message: string;
  /** Whether it is a cancel, which also fails the calls that the call makes. Otherwise only signals abort. */
  readonly stopsCalls: boolean;
}

export const ORPHANED: Ending = { code: "CRASHED", message: "The caller has gone.", stopsCalls: false };

export const errorOf = ({ code, message }: Ending): ServiceRuntimeException => failure(code, message);

/** Something that ends with a scope. The links spare each call a place in a Set. */
export interface Member {
  scope: CallScope | undefined;
  previous: Member | undefined;
  next: Member | undefined;
  end(ending: Ending): void;
}

export const memberOf = (end: Member["end"]): Member => ({
  scope: undefined,
  previous: undefined,
  next: undefined,
  end,
});

export function leaveScope(member: Member): void {
  const { scope, previous, next } = member;
  if (scope === undefined) return;
  if (previous) previous.next = next;
  else scope.first = next;
  if (next) next.previous = previous;
  member.scope = member.previous = member.next = undefined;
}

/** The open calls that one call has made, and the signal that says when it is no longer wanted. */
export class CallScope implements Member {
  scope: CallScope | undefined = undefined;
  previous: Member | undefined = undefined;
  next: Member | undefined = undefined;
  first: Member | undefined = undefined;
  ending: Ending | undefined = undefined;
  /** Hears of the handles in the results of its calls. */
  onHandles: ((values: readonly object[]) => void) | undefined = undefined;
  private controller: AbortController | undefined = undefined;

  get isCancelled(): boolean {
    return this.ending?.stopsCalls === true;
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.ending) this.controller.abort(errorOf(this.ending));
    return this.controller.signal;
  }

  add(member: Member): void {
    member.scope = this;
    member.next = this.first;
    if (this.first) this.first.previous = member;
    this.first = member;
  }

  /** A cancel may follow another ending. Nothing follows a cancel. */
  end(ending: Ending): void {
    if (this.isCancelled || (this.ending && !ending.stopsCalls)) return;
    this.ending = ending;
    const members: Member[] = [];
    for (let member = this.first; member; member = member.next) members.push(member);
    for (const member of members) member.end(ending);
    this.controller?.abort(errorOf(ending));
  }
}
