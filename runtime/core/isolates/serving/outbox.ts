import { failure } from "../../errors/exceptions.js";
import type { Limits } from "../../limits/limits.js";
import type { Request } from "../../wire/calls/call-kind.js";
import type { CallHeaders } from "../../wire/calls/headers.js";
import type { Port } from "../../wire/calls/port.js";

const MAX_CALLS = 10_000;

/** Bounds what a sandbox that does not wait for its replies can make others hold for it. */
export class Outbox {
  private calls = 0;
  private size = 0;

  constructor(
    private readonly component: string,
    private readonly limits: Limits,
  ) {}

  send(
    port: Port,
    operation: Request,
    args: unknown[],
    headers: CallHeaders | undefined,
    receive: (hasFailed: boolean, outcome: unknown) => void,
  ): void {
    if (this.calls >= MAX_CALLS || this.size > this.limits.messageSize) {
      const message = `${this.component} has too many calls in flight. Await some before making more.`;
      receive(true, failure("OVERLOADED", message, { component: this.component }));
      return;
    }
    let held = 0;
    const settle = (hasFailed: boolean) => (outcome: unknown) => {
      this.calls--;
      this.size -= held;
      receive(hasFailed, outcome);
    };
    this.calls++;
    held = port.send(operation, args, settle(false), settle(true), headers);
    this.size += held;
  }
}
