// A contract as a Java remote interface.
import { createHash } from "node:crypto";
import {
  resolveType,
  type Contract,
  type Fault,
  type MessageLimits,
  type Operation,
  type XmlElement,
} from "../../../../spi.js";
import { utf } from "../serial/bytes.js";
import type { JavaValue } from "../serial/model.js";
import { arrayCodec, Place, type Bean, type Codec } from "./codecs.js";
import { readDeclarations } from "./declarations.js";
import { EXCEPTION } from "./exceptions.js";
import { JavaTypes } from "./types.js";

/** Throwable has these itself. */
const ERROR_FIELDS = new Set(["name", "message", "stack", "cause"]);

/** The RMI Specification, section 8.3. */
export const methodHash = (signature: string): bigint =>
  createHash("sha1").update(utf(signature)).digest().readBigInt64LE();

export class Method {
  /** Such as "add(DD)D". */
  readonly signature: string;
  readonly hash: bigint;
  readonly parameters: readonly Codec[];
  readonly result: Codec | undefined;
  /** By the name of the error. */
  readonly faults: ReadonlyMap<string, Bean>;
  private readonly omitsNull: readonly boolean[];

  constructor(
    readonly operation: Operation,
    contract: Contract,
    types: JavaTypes,
  ) {
    const { name, parameters, rest, result, faults } = operation;
    const where = `${contract.name}.${name}`;
    this.parameters = [
      ...parameters.map((each) => types.ofField(each, `"${each.name}" of ${where}`)),
      ...(rest
        ? [arrayCodec(types.ofField({ ...rest, isOptional: false }, `"${rest.name}" of ${where}`))]
        : []),
    ];
    this.omitsNull = parameters.map((each) => types.omitsNull(each));
    this.result = result && types.ofField(result, `The result of ${where}`);
    const fieldsOf = ({ type }: Fault) => {
      const shape = resolveType(type, contract.types);
      if (shape.kind !== "record") return [{ name: "detail", type }];
      return shape.fields.filter((field) => !ERROR_FIELDS.has(field.name));
    };
    this.faults = new Map(
      faults.map((each) => [each.name, types.bean(each.name, fieldsOf(each), EXCEPTION)]),
    );
    const descriptors = this.parameters.map(({ descriptor }) => descriptor).join("");
    this.signature = `${name}(${descriptors})${this.result?.descriptor ?? "V"}`;
    this.hash = methodHash(this.signature);
  }

  argsToJava(args: readonly unknown[], limits: MessageLimits): (readonly [string, JavaValue])[] {
    const place = Place.root("args", limits);
    const fixed = this.operation.parameters.length;
    return this.parameters.map((codec, index) => [
      codec.descriptor,
      codec.toJava(index < fixed ? args[index] : args.slice(fixed), place.at(index)),
    ]);
  }

  argsFromJava(values: readonly JavaValue[], limits: MessageLimits): unknown[] {
    const place = Place.root("args", limits);
    const args = this.parameters.map((codec, index) => {
      const value = codec.fromJava(values[index] ?? null, place.at(index));
      return value === null && this.omitsNull[index] ? undefined : value;
    });
    const all = this.operation.rest ? args.slice(0, -1).concat(args.at(-1) ?? []) : args;
    return all.slice(0, all.findLastIndex((each) => each !== undefined) + 1);
  }
}

export interface RemoteInterface {
  readonly name: string;
  readonly methods: readonly Method[];
}

/** Throws a BindingProblem for a type that Java cannot be sent. */
export function remoteInterface(name: string, contract: Contract, binding: XmlElement): RemoteInterface {
  const faults = contract.operations.flatMap((each) => each.faults.map((fault) => fault.name));
  const declarations = readDeclarations(binding, contract.types, faults);
  const types = new JavaTypes(contract.types, name.slice(0, name.lastIndexOf(".") + 1), declarations);
  return { name, methods: contract.operations.map((each) => new Method(each, contract, types)) };
}
