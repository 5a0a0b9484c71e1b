import { fromErrorRecord, toErrorRecord, type ErrorRecord } from "../../errors/error-record.js";
import { failure, isFailure } from "../../errors/exceptions.js";
import { Channel, type ChannelEnd } from "../channel/channel.js";
import { now } from "../channel/clock.js";
import { Decoder } from "../codec/decoder.js";
import { Encoder } from "../codec/encoder.js";
import type { Control } from "./call-kind.js";
import { controlOf, FRAME, isCall } from "./frames.js";
import type { CallHeaders } from "./headers.js";
import { Invocation, type Callee, type ChainPosition, type Responder } from "./invocation.js";
import type { PendingCall } from "./pending-call.js";
import { ERROR_LIMITS } from "./portable-error.js";
import { timedOut } from "./route.js";
import { UnfinishedLines, type LogEntry } from "./unfinished-lines.js";

// Every frame:  u8 kind (see frames.ts), u8 has headers, u16 depth, u32 call id
// A call, then: u32 component id, i32 chain, f64 time sent
// Then a message in the value format.
const HEADER = 8;
const CALL_HEADER = 24;

/** Longer than the watchdog takes to replace a stuck thread, so that the next call finds the new one. */
const CALLER_GRACE_MS = 300;

const decoder = new Decoder();

export type { LogEntry };

export interface PeerOwner {
  callee(id: number): Callee | undefined;
  onLog(entry: LogEntry): void;
}

/** Calls to and from one other thread. */
export class Peer implements Responder {
  readonly channel: Channel;
  private readonly unfinishedLines = new UnfinishedLines();
  /** Calls sent that have had no reply. */
  awaited = 0;
  /** By call id. An expired call keeps its id until its reply comes, so that no other call gets that reply. */
  private readonly pending: (PendingCall | undefined)[] = [];
  private readonly freeIds: number[] = [];
  private isClosed = false;

  constructor(
    end: ChannelEnd,
    private readonly owner: PeerOwner,
  ) {
    this.channel = new Channel(end);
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
      encoder.writeNames(service, call.operation);
      encoder.writeArguments(args);
      if (headers) encoder.write(headers, "headers");
      const length = encoder.finish();
      const id = this.freeIds.pop() ?? this.pending.length;
      const { view } = encoder.bytes;
      view.setInt32(0, FRAME[call.kind] | (headers ? 0x100 : 0) | (position.depth << 16), true);
      view.setInt32(4, id, true);
      view.setInt32(8, call.origin.route.id, true);
      view.setInt32(12, position.chain, true);
      view.setFloat64(16, call.sentAt, true);
      this.pending[id] = call;
      this.awaited++;
      call.size = length;
      if (headers?.isPatient) call.patientChain = position.chain;
      this.channel.send(encoder.bytes, length);
    } finally {
      encoder.release();
    }
  }

  succeed(invocation: Invocation, value: unknown): void {
    this.send(FRAME.result, invocation.callId, value, Encoder.acquire(HEADER, invocation.callee.limits));
  }

  fail(invocation: Pick<Invocation, "callId">, error: ErrorRecord): void {
    this.send(FRAME.error, invocation.callId, error, Encoder.acquire(HEADER, ERROR_LIMITS));
  }

  /** A piece of a line is sent again with the rest of it. */
  log(entry: LogEntry, isPiece = false): void {
    this.send(FRAME.log, Number(isPiece), entry, Encoder.acquire(HEADER, ERROR_LIMITS));
  }

  /** Handles the next frame, if there is one. Safe to re-enter from the code that the frame runs. */
  receive(): boolean {
    const { channel } = this;
    if (this.isClosed || !channel.next()) return false;
    const kind = channel.bytes.view.getUint8(channel.start);
    const callId = channel.bytes.view.getInt32(channel.start + 4, true);
    if (kind === FRAME.result || kind === FRAME.error) this.receiveReply(callId, kind === FRAME.error);
    else if (kind === FRAME.log) this.receiveLog(callId !== 0);
    else this.receiveCall(callId, kind);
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
      if (isCall(channel.bytes.view.getUint8(channel.start))) channel.consume();
      else this.receive();
    }
    this.isClosed = true;
    this.awaited = 0;
    channel.close();
    for (const line of this.unfinishedLines.take()) this.owner.onLog(line);
    for (const call of this.pending.splice(0)) if (call?.isSettled === false) call.reject(explain(call));
  }

  private receiveLog(isPiece: boolean): void {
    const entry = this.take(ERROR_LIMITS, false) as LogEntry;
    if (isPiece) {
      this.unfinishedLines.add(entry);
      return;
    }
    this.unfinishedLines.finish(entry);
    this.owner.onLog(entry);
  }

  private send(kind: number, callId: number, value: unknown, encoder: Encoder): void {
    try {
      encoder.write(value, "result");
      const length = encoder.finish();
      encoder.bytes.view.setInt32(0, kind, true);
      encoder.bytes.view.setInt32(4, callId, true);
      if (!this.isClosed) this.channel.send(encoder.bytes, length);
    } finally {
      encoder.release();
    }
  }

  private take(limits: PendingCall["origin"]["limits"], exact: boolean): unknown {
    const { channel } = this;
    try {
      decoder.open(channel.bytes, channel.start + HEADER, channel.end, limits, exact);
      return decoder.read();
    } finally {
      decoder.close();
      channel.consume();
    }
  }

  private receiveCall(callId: number, frame: number): void {
    let invocation;
    try {
      invocation = this.readCall(callId, frame);
    } catch (error) {
      this.fail({ callId }, toErrorRecord(error, undefined));
    }
    decoder.close();
    this.channel.consume();
    invocation?.callee.accept(invocation);
  }

  private readCall(callId: number, frame: number): Invocation {
    const { bytes, start, end } = this.channel;
    const { view } = bytes;
    const callee = this.owner.callee(view.getInt32(start + 8, true));
    if (callee === undefined) throw failure("CLOSED", "The component has been removed.");
    decoder.open(bytes, start + CALL_HEADER, end, callee.limits, callee.wantsExactValues);
    const names = decoder.readNames();
    const args = decoder.readArguments();
    const chain = view.getInt32(start + 12, true);
    const depth = view.getUint16(start + 2, true);
    const sentAt = view.getFloat64(start + 16, true);
    const kind = frame === FRAME.operation ? "operation" : (controlOf(frame) as Control).kind;
    const invocation = new Invocation(
      callee,
      this,
      callId,
      kind,
      names[0],
      names[1],
      args,
      chain,
      depth,
      sentAt,
    );
    if (view.getUint8(start + 1) === 1) invocation.headers = decoder.read() as CallHeaders;
    return invocation;
  }

  private receiveReply(callId: number, isError: boolean): void {
    const call = this.pending[callId];
    if (call === undefined) {
      this.channel.consume();
      return;
    }
    this.pending[callId] = undefined;
    this.freeIds.push(callId);
    this.awaited--;
    call.size += this.channel.end - this.channel.start;
    let outcome;
    try {
      outcome = this.take(isError ? ERROR_LIMITS : call.origin.limits, call.origin.wantsExactValues);
    } catch (error) {
      call.reject(isFailure(error) ? Object.assign(error, { component: call.origin.route.name }) : error);
      return;
    }
    if (isError) call.reject(fromErrorRecord(outcome as ErrorRecord));
    else call.resolve(outcome, now());
  }
}
