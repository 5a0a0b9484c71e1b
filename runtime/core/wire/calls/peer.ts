import { fromErrorRecord, toErrorRecord, type ErrorRecord } from "../../errors/error-record.js";
import { isFailure } from "../../errors/exceptions.js";
import { Channel, type ChannelEnd } from "../channel/channel.js";
import { Fifo } from "../channel/fifo.js";
import { now } from "../channel/clock.js";
import { Decoder } from "../codec/decoder.js";
import { Encoder } from "../codec/encoder.js";
import type { Passed } from "../codec/passables.js";
import {
  CALL_HEADER,
  mayEnd,
  readCall,
  writeCallBody,
  writeCallHeader,
  type Directory,
} from "./call-frame.js";
import { ORPHANED, type Ending } from "./call-scope.js";
import type { ChainContexts } from "./chain-contexts.js";
import { FRAME, isCall } from "./frames.js";
import type { CallHeaders } from "./headers.js";
import {
  handToCallee,
  type Callee,
  type ChainPosition,
  type Invocation,
  type Responder,
} from "./invocation.js";
import type { LogEntry } from "./log-entry.js";
import {
  packAddresses,
  partyOf,
  unpackAddresses,
  type Answered,
  type Desk,
  type Note,
  type Party,
} from "./passage.js";
import type { PendingCall } from "./pending-call.js";
import { ERROR_LIMITS } from "./portable-error.js";
import { LARGE_REPLY, tooManyReplies, type Creditor, type Payer } from "./reply-account.js";
import { ReplyDebts } from "./reply-debts.js";
import { HOST_THREAD, timedOut } from "./route.js";
import { UnfinishedLines } from "./unfinished-lines.js";

// Every frame:  u8 kind (see frames.ts), u8 flags, u16 depth, u32 call id (a log line's chain, a credit's payer)
// Then the rest of a call's header (see call-frame.ts), and a message in the value format.
const HEADER = 8;
/** A peer that never stops writing must not keep a call from starting. */
const MOST_READ_AHEAD = 65_536;

/** Longer than the watchdog takes to replace a stuck thread, so that the next call finds the new one. */
const CALLER_GRACE_MS = 300;

const decoder = new Decoder();

export interface PeerOwner extends Directory {
  /** Only on the host's thread. */
  readonly contexts: ChainContexts | undefined;
  readonly desk: Desk;
  /** Takes in what the host has said of other threads. Frames may depend on it. */
  readNews(): void;
  onLog(entry: LogEntry, chain: number): void;
}

/** Calls to and from one other thread. */
export class Peer implements Responder, Creditor {
  readonly channel: Channel;
  private readonly unfinishedLines = new UnfinishedLines();
  /** Calls sent that have had no reply. */
  awaited = 0;
  /** For work that is done here for the other thread, and should end with it. */
  readonly onClose = new Set<() => void>();
  /** By call id. An expired call keeps its id until its reply comes, so that no other call gets that reply. */
  private readonly pending: (PendingCall | undefined)[] = [];
  private readonly freeIds: number[] = [];
  private readonly debts = new ReplyDebts((invocation) => this.start(invocation));
  /** The calls from the other thread that have had no answer, by their ids. */
  private readonly incoming: (Invocation | undefined)[] = [];
  /** Calls that were read ahead of their turn. */
  private readonly early = new Fifo<Invocation>();
  private isReadingAhead = false;
  /** The handles in the next frame. */
  private passed: Passed = undefined;
  private isClosed = false;

  constructor(
    end: ChannelEnd,
    readonly thread: number,
    readonly life: number,
    private readonly owner: PeerOwner,
  ) {
    this.channel = new Channel(end);
  }

  get hasWork(): boolean {
    return this.channel.hasFrame || this.early.size > 0;
  }

  /** Throws, having sent nothing, if the arguments cannot cross. */
  call(
    call: PendingCall,
    service: string,
    args: unknown[],
    position: ChainPosition,
    headers?: CallHeaders,
  ): void {
    const encoder = Encoder.acquire(CALL_HEADER, call.origin.limits);
    try {
      const length = writeCallBody(encoder, call, service, args, headers);
      if (encoder.passed) this.pass(call.origin.party(), encoder.passed);
      const id = this.freeIds.pop() ?? this.pending.length;
      writeCallHeader(encoder, id, call, position, headers);
      this.pending[id] = call;
      call.id = id;
      call.farEnd = this;
      this.awaited++;
      call.size = length;
      if (headers?.isPatient) call.patientChain = position.chain;
      this.channel.send(encoder.bytes, length);
    } finally {
      encoder.release();
    }
  }

  succeed(invocation: Invocation, value: unknown): void {
    const { callId, callee, payer } = invocation;
    const encoder = Encoder.acquire(HEADER, callee.limits);
    encoder.canPass = true;
    this.send(FRAME.result, callId, value, encoder, payer, callee);
    if (callId < this.incoming.length) this.incoming[callId] = undefined;
  }

  /** Tells the callee that nobody waits for a call. The call keeps its id until its reply comes. */
  end(ending: Ending, callId: number): void {
    this.sendWord(FRAME.ending, callId, ending);
  }

  note(note: Note): void {
    this.sendWord(FRAME.note, 0, note);
  }

  /** A cancel may wait behind other frames. So this reads on, and keeps the calls among them for later. */
  catchUp(): void {
    if (this.isReadingAhead) return;
    this.isReadingAhead = true;
    try {
      for (let left = MOST_READ_AHEAD; left > 0 && this.channel.hasFrame; left--) {
        this.owner.readNews();
        if (!this.receiveFrame()) break;
      }
    } finally {
      this.isReadingAhead = false;
    }
  }

  fail(invocation: Pick<Invocation, "callId" | "payer">, error: ErrorRecord): void {
    if (invocation.callId < this.incoming.length) this.incoming[invocation.callId] = undefined;
    this.sendWord(FRAME.error, invocation.callId, error, invocation.payer);
  }

  /** `chain` is that of the call that wrote it, or 0. A piece of a line is sent again with the rest of it. */
  log(entry: LogEntry, chain: number, isPiece: boolean): void {
    this.sendWord(isPiece ? FRAME.logPiece : FRAME.log, chain, entry);
  }

  credit(payer: number, size: number): void {
    this.sendWord(FRAME.credit, payer, size);
  }

  /** Handles the next frame, if there is one. Safe to re-enter from the code that the frame runs. */
  receive(): boolean {
    if (this.early.size === 0) return this.receiveFrame();
    this.admit(this.early.shift() as Invocation);
    return true;
  }

  /** The backstop for calls that their callee never got to. */
  expire(at: number): void {
    if (this.awaited === 0) this.pending.length = this.freeIds.length = 0;
    for (const call of this.pending) {
      if (call?.isSettled === false && at > call.deadline + CALLER_GRACE_MS) {
        call.reject(timedOut(call.origin.route, call));
      }
    }
  }

  /** Takes what the other thread had finished writing, except its calls, and fails what is left. */
  close(explain: (call: PendingCall) => Error): void {
    const { channel } = this;
    while (!this.isClosed && channel.next()) {
      const kind = channel.bytes.view.getUint8(channel.start);
      // A credit would start the calls that were held back.
      if (!isCall(kind) && kind !== FRAME.credit) this.receiveFrame();
      else {
        channel.consume();
        this.release(this.takePassed());
      }
    }
    for (let call = this.early.shift(); call; call = this.early.shift()) this.release(call.passed);
    this.release(this.takePassed());
    this.isClosed = true;
    this.awaited = 0;
    channel.close();
    for (const listener of this.onClose) listener();
    for (const invocation of this.incoming.splice(0)) invocation?.end(ORPHANED);
    for (const { entry, chain } of this.unfinishedLines.take()) this.owner.onLog(entry, chain);
    for (const call of this.pending.splice(0)) if (call?.isSettled === false) call.reject(explain(call));
  }

  private receiveFrame(): boolean {
    const { channel } = this;
    if (this.isClosed || !channel.next()) return false;
    const kind = channel.bytes.view.getUint8(channel.start);
    const callId = channel.bytes.view.getInt32(channel.start + 4, true);
    if (kind === FRAME.result || kind === FRAME.error) this.receiveReply(callId, kind === FRAME.error);
    else if (kind < FRAME.result) this.receiveCall(callId);
    else if (kind === FRAME.log || kind === FRAME.logPiece) this.receiveLog(callId, kind === FRAME.logPiece);
    else this.receiveWord(callId, kind, this.take(ERROR_LIMITS, false));
    return true;
  }

  private receiveWord(id: number, kind: number, content: unknown): void {
    const { desk } = this.owner;
    if (kind === FRAME.credit) this.debts.credit(id, content as number);
    else if (kind === FRAME.handles) this.passed = desk.receive(unpackAddresses(content));
    else if (kind === FRAME.note) desk.onNote(content as Note, this.thread);
    else this.incoming[id]?.end(content as Ending);
  }

  private pass(party: Party, values: readonly object[], answering?: Answered): void {
    this.sendWord(FRAME.handles, 0, packAddresses(party.give(values, this.life, answering)));
  }

  private takePassed(): Passed {
    const { passed } = this;
    this.passed = undefined;
    return passed;
  }

  private release(passed: Passed): void {
    if (passed) this.owner.desk.release(passed);
  }

  private receiveLog(chain: number, isPiece: boolean): void {
    const entry = this.take(ERROR_LIMITS, false) as LogEntry;
    if (isPiece) {
      this.unfinishedLines.add(entry, chain);
      return;
    }
    this.unfinishedLines.finish(entry);
    this.owner.onLog(entry, chain);
  }

  /** For the runtime's own messages, which no component's limits bind. */
  private sendWord(kind: number, id: number, content: unknown, payer?: Payer): void {
    this.send(kind, id, content, Encoder.acquire(HEADER, ERROR_LIMITS), payer);
  }

  private send(
    kind: number,
    callId: number,
    value: unknown,
    encoder: Encoder,
    payer?: Payer,
    from?: Callee,
  ): void {
    let refused: Payer | undefined;
    try {
      encoder.write(value, "result");
      const length = encoder.finish();
      encoder.bytes.view.setInt32(0, kind, true);
      encoder.bytes.view.setInt32(4, callId, true);
      const isCharged = payer && length > LARGE_REPLY;
      if (isCharged && !this.debts.hasRoom(payer)) refused = payer;
      else {
        if (from && encoder.passed) this.pass(partyOf(from), encoder.passed, { payer });
        if (isCharged) this.debts.charge(payer, length);
        if (!this.isClosed) this.channel.send(encoder.bytes, length);
      }
    } finally {
      encoder.release();
    }
    if (refused) this.fail({ callId, payer: undefined }, toErrorRecord(tooManyReplies(refused), undefined));
  }

  private take(limits: PendingCall["origin"]["limits"], exact: boolean, passed?: Passed): unknown {
    const { channel } = this;
    try {
      decoder.open(channel.bytes, channel.start + HEADER, channel.end, limits, exact);
      decoder.passed = passed;
      return decoder.read();
    } finally {
      decoder.close();
      channel.consume();
    }
  }

  private receiveCall(callId: number): void {
    const passed = this.takePassed();
    let invocation;
    try {
      invocation = readCall(decoder, this.channel, this.owner, this, passed);
      // The host's thread never dies.
      if (this.thread !== HOST_THREAD || mayEnd(this.channel)) this.incoming[callId] = invocation;
    } catch (error) {
      this.fail({ callId, payer: undefined }, toErrorRecord(error, undefined));
    }
    decoder.close();
    this.channel.consume();
    if (invocation === undefined) this.release(passed);
    else if (this.isReadingAhead) this.early.push(invocation);
    else this.admit(invocation);
  }

  private admit(invocation: Invocation): void {
    if (invocation.payer) this.debts.admit(invocation, invocation.payer);
    else this.start(invocation);
  }

  private start(invocation: Invocation): void {
    if (invocation.isSettled) return;
    const { contexts } = this.owner;
    if (contexts) contexts.run(invocation.chain, handToCallee, invocation);
    else invocation.callee.accept(invocation);
  }

  private receiveReply(callId: number, isError: boolean): void {
    const call = this.pending[callId];
    if (call === undefined) {
      this.channel.consume();
      this.release(this.takePassed());
      return;
    }
    this.pending[callId] = undefined;
    this.freeIds.push(callId);
    this.awaited--;
    const size = this.channel.end - this.channel.start;
    call.size += size;
    const { replies } = call.origin;
    if (replies && size > LARGE_REPLY) replies.receive(size, this, () => this.handOver(call, isError));
    else this.handOver(call, isError);
  }

  private handOver(call: PendingCall, isError: boolean): void {
    const passed = this.takePassed();
    let outcome;
    try {
      outcome = this.take(isError ? ERROR_LIMITS : call.origin.limits, call.origin.wantsExactValues, passed);
      if (passed && !call.isSettled) call.take(passed);
      else this.release(passed);
    } catch (error) {
      this.release(passed);
      call.reject(isFailure(error) ? Object.assign(error, { component: call.origin.route.name }) : error);
      return;
    }
    if (isError) call.reject(fromErrorRecord(outcome as ErrorRecord));
    else call.resolve(outcome, now());
  }
}
