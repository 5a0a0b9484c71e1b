import { toErrorRecord } from "../errors/error-record.js";
import type { ComponentLimits, Limits } from "../limits/limits.js";
import { ComponentStatus } from "../wire/calls/component-status.js";
import type { CallHeaders } from "../wire/calls/headers.js";
import type { Callee, ChainPosition, Invocation } from "../wire/calls/invocation.js";
import { portableError } from "../wire/calls/portable-error.js";
import type { Switchboard } from "../wire/calls/switchboard.js";
import { HandleAccount } from "../wire/handles/account.js";
import type { HandleDesk } from "../wire/handles/desk.js";
import type { Handle } from "../wire/handles/handle.js";

/**
 * Stands for all other nodes among this node's components: it holds what they hold, and owns what they own.
 * No update replaces it, and the far end keeps the deadlines.
 */
export class Gateway implements Callee {
  readonly name = "Another node";
  readonly wantsExactValues = true;
  readonly limits: ComponentLimits;
  readonly handles: HandleAccount;
  private position: ChainPosition = { chain: 0, depth: 0 };

  constructor(
    private readonly board: Switchboard<HandleDesk>,
    private readonly id: number,
    limits: Limits,
    log: (text: string) => void,
  ) {
    // Each handle counts against its real owner and holder, and one of them must not use up the room of all.
    this.limits = { ...limits, memory: Infinity, handles: Infinity };
    const caller = {
      limits,
      wantsExactValues: true,
      relays: true,
      handles: undefined as HandleAccount | undefined,
      nextPosition: () => this.position,
      currentHeaders: () => undefined,
      log,
    };
    caller.handles = this.handles = new HandleAccount(board.desk, {
      id,
      name: this.name,
      limits: this.limits,
      // Like a sandbox, it says when it lets go of a handle, so nothing is collected for it.
      isSandboxed: true,
      isTrusted: true,
      status: ComponentStatus.create(),
      currentCaller: () => undefined,
      caller,
      // The node that has the producer ends it.
      endStream: () => Promise.resolve(),
    });
    board.callees.set(id, this);
  }

  /** Gives a handle of its own to each of the values. Throws a refusal. */
  hold(values: readonly object[]): object[] {
    const held = this.board.desk.receive(this.handles.give(values, this.board.life));
    this.handles.take(held);
    return held;
  }

  release(values: readonly object[] | undefined): void {
    if (values) this.board.desk.release(values);
  }

  /** Copies the arguments before it returns. */
  call(
    handle: Handle,
    operation: string,
    args: unknown[],
    headers: CallHeaders,
    position: ChainPosition,
  ): Promise<unknown> {
    this.position = position;
    return handle.call(operation, args, headers);
  }

  accept(call: Invocation): void {
    call.deadline = Infinity;
    try {
      if (call.passed) this.handles.take(call.passed);
      this.handles.serve(call);
      this.handles.flush();
    } catch (error) {
      this.reject(call, error);
    }
    // Those that are on their way have been lent by now.
    this.release(call.passed);
  }

  resolve(call: Invocation, value: unknown): void {
    if (call.isSettled) return;
    try {
      call.responder.succeed(call, value);
      call.isSettled = true;
    } catch (refusal) {
      this.reject(call, refusal);
    }
  }

  reject(call: Invocation, error: unknown): void {
    if (call.isSettled) return;
    call.isSettled = true;
    this.release(call.passed);
    call.responder.fail(call, portableError(toErrorRecord(error, undefined), this.limits));
  }

  close(): void {
    this.handles.close();
    this.board.callees.delete(this.id);
  }
}
