// The RMI Specification, chapter 10, and the two objects that every JVM has: its registry and its collector.
import { randomBytes } from "node:crypto";
import type { Socket } from "node:net";
import type { MessageLimits } from "../../../../spi.js";
import { WITH_EXTRAS } from "../mapping/jdk.js";
import { pack, utf } from "../serial/bytes.js";
import { Input } from "../serial/input.js";
import {
  arrayClass,
  blocksOf,
  DamagedStream,
  descriptorOf,
  isInstance,
  isObject,
  javaClass,
  javaObject,
  type JavaArray,
  type JavaObject,
  type JavaValue,
} from "../serial/model.js";

export const MAGIC = 0x4a524d49;
export const VERSION = 2;
export const PROTOCOL = { stream: 0x4b, accepted: 0x4e, refused: 0x4f } as const;
export const MESSAGE = { call: 0x50, return: 0x51, ping: 0x52, pong: 0x53, collectorAck: 0x54 } as const;
export const RETURN = { value: 1, exception: 2 } as const;

export const UID_SIZE = 14;
export const OBJECT_ID_SIZE = 8 + UID_SIZE;
/** In place of an operation's number, it says that the hash is the method's own. */
export const BY_HASH = -1;

export const OBJECT = descriptorOf("java.lang.Object");
export const LEASE_MS = 600_000;

const wellKnown = (number: number) => Buffer.concat([pack("J", number)], OBJECT_ID_SIZE);

export const REGISTRY = { id: wellKnown(0), hash: 4905912898345647071n, list: 1, lookup: 2 } as const;
export const COLLECTOR = { id: wellKnown(2), hash: -669196253586618813n, clean: 0, dirty: 1 } as const;

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Where a remote object is. */
export interface Stub extends Endpoint {
  readonly id: Buffer;
}

export const authority = ({ host, port }: Endpoint): string =>
  `${host.includes(":") ? `[${host}]` : host}:${port}`;

/** Resolves once the bytes have left, so that a peer that does not read cannot fill memory. */
export const send = (socket: Socket, ...parts: Uint8Array[]): Promise<void> =>
  new Promise((resolve, reject) => {
    socket.write(Buffer.concat(parts), (error) => (error ? reject(error) : resolve()));
  });

const REMOTE_OBJECT = javaClass(
  "java.rmi.server.RemoteObject",
  -3215090123894869218n,
  {},
  undefined,
  WITH_EXTRAS,
);
const HANDLER = javaClass("java.rmi.server.RemoteObjectInvocationHandler", 2n, {}, REMOTE_OBJECT);
const PROXY = javaClass("java.lang.reflect.Proxy", -2222568056686623797n, {
  h: descriptorOf("java.lang.reflect.InvocationHandler"),
});

export function javaStub(interfaceName: string, { host, port, id }: Stub): JavaObject {
  const isResult = pack("Z", true);
  const reference = Buffer.concat([utf("UnicastRef"), utf(host), pack("I", port), id, isResult]);
  const type = { ...javaClass("proxy", 0n, {}, PROXY), interfaces: ["java.rmi.Remote", interfaceName] };
  return javaObject(type, { h: javaObject(HANDLER, {}, [reference]) });
}

/** Reads a dynamic proxy, or a stub that rmic made. */
export async function readStub(value: JavaValue, limits: MessageLimits): Promise<Stub> {
  const holder = isObject(value) && value.type.interfaces ? value.fields.get("h") : value;
  if (!isObject(holder) || !isInstance(holder, REMOTE_OBJECT.name))
    throw new DamagedStream("What is bound there is not an exported object.");
  const input = new Input([blocksOf(holder)], limits);
  const kind = await input.utf();
  if (kind !== "UnicastRef" && (kind !== "UnicastRef2" || (await input.byte()) !== 0))
    throw new DamagedStream("The object needs a socket factory or activation. Export it on plain sockets.");
  return {
    host: await input.utf(),
    port: await input.int(),
    id: Buffer.from(await input.take(OBJECT_ID_SIZE)),
  };
}

const UID = javaClass("java.rmi.server.UID", 1086053664494604050n, { count: "S", time: "J", unique: "I" });
const OBJECT_ID = javaClass("java.rmi.server.ObjID", -6386392263968365220n, {
  objNum: "J",
  space: descriptorOf(UID.name),
});
const VMID = javaClass("java.rmi.dgc.VMID", -538642295484486218n, {
  addr: "[B",
  uid: descriptorOf(UID.name),
});
const LEASE = javaClass("java.rmi.dgc.Lease", -5713411624328831948n, {
  value: "J",
  vmid: descriptorOf(VMID.name),
});

const javaUid = (bytes: Buffer) =>
  javaObject(UID, {
    unique: bytes.readInt32BE(),
    time: bytes.readBigInt64BE(4),
    count: bytes.readInt16BE(12),
  });

export const javaObjectIds = (id: Buffer): JavaArray => ({
  kind: "array",
  type: arrayClass(descriptorOf(OBJECT_ID.name)),
  items: [javaObject(OBJECT_ID, { objNum: id.readBigInt64BE(), space: javaUid(id.subarray(8)) })],
});

export const newVmId = (): JavaObject =>
  javaObject(VMID, {
    addr: { kind: "array", type: arrayClass("B"), items: randomBytes(8) },
    uid: javaUid(randomBytes(UID_SIZE)),
  });

export const javaLease = (vmid: JavaValue): JavaObject => javaObject(LEASE, { value: LEASE_MS, vmid });
