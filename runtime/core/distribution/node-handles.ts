import type { Invocation } from "../wire/calls/invocation.js";
import type { Passed } from "../wire/codec/passables.js";
import type { Encoder } from "../wire/codec/encoder.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { FarHandles, type FarAddress } from "./far-handles.js";
import type { Gateway } from "./gateway.js";
import type { Link } from "./link.js";
import { LoanNotes } from "./loan-notes.js";
import { Loans, type Loan } from "./loans.js";
import { manifestOf, pack, withManifest, type Parcel, type Stamp } from "./parcels.js";
import type { Subjects } from "./protocol.js";

export interface Packed {
  readonly message: Uint8Array;
  readonly loan?: Loan | undefined;
}

/** Carries the handles and streams in messages between this node and others. */
export class NodeHandles {
  readonly loans: Loans;
  readonly far: FarHandles;

  constructor(
    node: string,
    readonly gateway: Gateway,
    link: Link,
    subjects: Subjects,
    forward: (address: FarAddress, call: Invocation) => void,
  ) {
    const notes = new LoanNotes(node, link, subjects, {
      onLent: (from, tokens) => this.far.answer(from, tokens),
      onReturned: (from, tokens) => this.loans.takeBack(from, tokens),
    });
    this.loans = new Loans(node, gateway, notes);
    this.far = new FarHandles(gateway, notes, forward);
  }

  /** Lends the handles that `write` meets, and releases the values that stood for them, even if it throws. */
  pack(stamp: Stamp, limits: MessageLimits, write: (encoder: Encoder) => void): Packed {
    let passed = undefined as Passed;
    try {
      const message = pack(stamp, limits, (encoder) => {
        encoder.canPass = true;
        try {
          write(encoder);
        } finally {
          ({ passed } = encoder);
        }
      });
      if (passed === undefined) return { message };
      const loan = this.loans.lend(passed);
      return { message: withManifest(message, loan.manifest), loan };
    } finally {
      this.release(passed);
    }
  }

  /** Release what it gives once the message has been passed on, or dropped. Throws a refusal. */
  unpack(parcel: Parcel): Passed {
    const manifest = manifestOf(parcel);
    return manifest && this.far.borrow(manifest);
  }

  release(passed: Passed): void {
    this.gateway.release(passed);
  }

  /** Others take a node that is not connected for dead, so its handles end in both directions. */
  endAll(): void {
    this.loans.endAll();
    this.far.endAll();
  }
}
