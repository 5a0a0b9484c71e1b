import { didYouMean } from "../monitor/suggest.js";
import { pathStep } from "../wire/codec/refusal.js";
import {
  resolveType,
  type Contract,
  type DataType,
  type Field,
  type HandleType,
  type Operation,
  type RecordType,
  type ResolvedType,
  type ScalarKind,
} from "./contract.js";
import { describeType } from "./describe.js";

export interface Incompatibility {
  /** Names the operation and the field. It has no full stop. */
  readonly reason: string;
  readonly remedy: string;
}

/** What each kind may be sent as, besides itself. A plain number may be meant as any width, so its value decides. */
const WIDENINGS: Partial<Record<string, readonly ScalarKind[]>> = {
  int: ["long", "double", "number", "bigint", "decimal"],
  long: ["number", "bigint", "decimal"],
  double: ["number"],
  number: ["int", "long", "double"],
  bigint: ["long", "decimal"],
  string: ["decimal"],
  decimal: ["string"],
};
const KINDS_OF_LITERAL: Partial<Record<string, readonly string[]>> = {
  string: ["string", "decimal"],
  boolean: ["boolean"],
  number: ["number", "double", "int", "long"],
};

const MAX_STEPS = 200_000;
const MAX_DEPTH = 200;

/** Where two types part, and how. */
type Clash = { readonly path: string; readonly sent: string; readonly taken: string } | undefined;

const within = (step: string, clash: Clash): Clash => clash && { ...clash, path: step + clash.path };

function firstClash<Item>(items: readonly Item[], compare: (item: Item, index: number) => Clash): Clash {
  for (const [index, item] of items.entries()) {
    const clash = compare(item, index);
    if (clash) return clash;
  }
  return undefined;
}

/** Judges values that one contract's end sends and another's takes. */
class Flow {
  /** Pairs that are being compared count as fitting, which is what ends recursion. */
  private readonly verdicts = new Map<ResolvedType, Map<ResolvedType, Clash>>();
  /** Generated schemas make nearly everything optional and nillable, so there it is left to the values. */
  private readonly isLenient: boolean;
  private steps = 0;
  private depth = 0;
  private opposite: Flow | undefined;

  constructor(
    private readonly sender: Contract,
    private readonly taker: Contract,
  ) {
    this.isLenient = sender.namespace !== undefined;
  }

  /** For the arguments of a handle, which flow from whoever took it. */
  get back(): Flow {
    if (this.opposite === undefined) (this.opposite = new Flow(this.taker, this.sender)).opposite = this;
    return this.opposite;
  }

  field(sent: Field | undefined, taken: Field): Clash {
    const isNeeded = !taken.isOptional && resolveType(taken.type, this.taker.types).kind !== "any";
    if (isNeeded && (sent === undefined || (sent.isOptional && !this.isLenient)))
      return { path: "", sent: sent ? "optional" : "absent", taken: "required" };
    if (sent === undefined) return undefined;
    const type = resolveType(sent.type, this.sender.types);
    return this.type(taken.isOptional && type.kind === "nullable" ? type.type : type, taken.type);
  }

  type(sentType: DataType, takenType: DataType): Clash {
    // Types too vast to compare on the host's thread are left to the checks on each value.
    if (++this.steps > MAX_STEPS || this.depth > MAX_DEPTH) return undefined;
    const sent = resolveType(sentType, this.sender.types);
    const taken = resolveType(takenType, this.taker.types);
    const verdicts = this.verdicts.get(sent) ?? new Map<ResolvedType, Clash>();
    if (verdicts.has(taken)) return verdicts.get(taken);
    this.verdicts.set(sent, verdicts.set(taken, undefined));
    this.depth++;
    const verdict = this.compare(sent, taken);
    this.depth--;
    const clash =
      verdict === false ? { path: "", sent: describeType(sent), taken: describeType(taken) } : verdict;
    verdicts.set(taken, clash);
    return clash;
  }

  /** False if the two differ as wholes. */
  private compare(sent: ResolvedType, taken: ResolvedType): Clash | false {
    const fitsIf = (fits: boolean | undefined) => (fits ? undefined : false);
    if (sent.kind === "any" || taken.kind === "any") return undefined;
    if (sent.kind === "nullable") {
      const takesNull = this.isLenient || this.type({ kind: "null" }, taken) === undefined;
      return takesNull && this.type(sent.type, taken);
    }
    if (sent.kind === "union") return firstClash(sent.options, (option) => this.type(option, taken));
    if (taken.kind === "nullable") return sent.kind === "null" ? undefined : this.type(sent, taken.type);
    if (taken.kind === "union") {
      const parts: DataType[] =
        sent.kind === "enum" ? sent.values.map((value) => ({ kind: "enum", values: [value] })) : [sent];
      const fits = (part: DataType) =>
        this.steps > MAX_STEPS || taken.options.some((option) => this.type(part, option) === undefined);
      return fitsIf(parts.every(fits));
    }
    if (sent.kind === "enum") {
      const values = new Set(taken.kind === "enum" ? taken.values : []);
      this.steps += values.size + sent.values.length;
      return fitsIf(
        sent.values.every(
          (value) => values.has(value) || KINDS_OF_LITERAL[typeof value]?.includes(taken.kind),
        ),
      );
    }
    switch (taken.kind) {
      case "enum": {
        const isSchema = this.isLenient || this.taker.namespace !== undefined;
        return fitsIf(isSchema && KINDS_OF_LITERAL[typeof taken.values[0]]?.includes(sent.kind));
      }
      case "record":
        return sent.kind === "record" && this.record(sent, taken);
      case "array":
        if (sent.kind === "array") return within("[]", this.type(sent.item, taken.item));
        return (
          sent.kind === "tuple" &&
          firstClash(sent.items, (item, at) => within(`[${at}]`, this.type(item, taken.item)))
        );
      case "tuple":
        if (sent.kind !== "tuple" || sent.items.length !== taken.items.length) return false;
        return firstClash(sent.items, (item, at) =>
          within(`[${at}]`, this.type(item, taken.items[at] as DataType)),
        );
      case "stream":
        return (
          (sent.kind === "stream" || sent.kind === "array") && within("[]", this.type(sent.item, taken.item))
        );
      case "handle":
        return sent.kind === "handle" && this.handle(sent, taken);
      case "set":
        return sent.kind === "set" && within("[]", this.type(sent.item, taken.item));
      case "map":
        return (
          sent.kind === "map" &&
          within("[]", this.type(sent.key, taken.key) ?? this.type(sent.value, taken.value))
        );
      default:
        return fitsIf(sent.kind === taken.kind || WIDENINGS[sent.kind]?.some((kind) => kind === taken.kind));
    }
  }

  private handle(sent: HandleType, taken: HandleType): Clash | false {
    if (sent.form !== taken.form && !(sent.form === "service" && taken.form === "object")) return false;
    if (sent.operations === undefined || taken.operations === undefined) return undefined;
    this.steps += sent.operations.length + taken.operations.length;
    const offered = new Map(sent.operations.map((operation) => [operation.name, operation]));
    return firstClash(taken.operations, (wanted) => {
      const step = sent.form === "function" ? "" : pathStep(wanted.name);
      const given = offered.get(wanted.name);
      if (given === undefined) return { path: step, sent: "absent", taken: "required" };
      const request = argumentsClash(this.back, wanted, given);
      if (request) return { path: `${step}(${request.path})`, sent: request.taken, taken: request.sent };
      return wanted.result && within(`${step}()`, this.field(given.result, wanted.result));
    });
  }

  private record(sent: RecordType, taken: RecordType): Clash {
    this.steps += sent.fields.length + taken.fields.length;
    const unmatched = new Map(sent.fields.map((field) => [field.name, field]));
    const declared = firstClash(taken.fields, (field) => {
      const given = unmatched.get(field.name) ?? (sent.rest && { ...field, type: sent.rest });
      unmatched.delete(field.name);
      return within(pathStep(field.name), this.field(given, field));
    });
    const further = ({ name, type, isOptional }: Field): Clash => {
      if (taken.rest) return within(pathStep(name), this.type(type, taken.rest));
      return taken.isClosed && !isOptional
        ? { path: pathStep(name), sent: "required", taken: "absent" }
        : undefined;
    };
    return (
      declared ??
      firstClash([...unmatched.values()], further) ??
      (sent.rest && taken.rest && within("[]", this.type(sent.rest, taken.rest)))
    );
  }
}

function argumentsClash(flow: Flow, sent: Operation, taken: Operation): Clash {
  const further = ({ name, type }: Field): Clash =>
    within(
      name,
      taken.rest ? flow.type(type, taken.rest.type) : { path: "", sent: "a parameter", taken: "absent" },
    );
  return (
    firstClash(taken.parameters, (parameter, index) => {
      const given = sent.parameters[index] ?? (sent.rest && { ...sent.rest, isOptional: true });
      return within(given?.name ?? parameter.name, flow.field(given, parameter));
    }) ??
    firstClash(
      [...sent.parameters.slice(taken.parameters.length), ...(sent.rest ? [sent.rest] : [])],
      further,
    )
  );
}

/** The first reason why a caller that holds `source` cannot call a service that offers `target`. */
export function findIncompatibility(source: Contract, target: Contract): Incompatibility | undefined {
  if (source === target) return undefined;
  const requests = new Flow(source, target);
  const replies = new Flow(target, source);
  const offered = new Map(target.operations.map((operation) => [operation.name, operation]));
  const explain = (
    operation: string,
    { path, sent, taken }: NonNullable<Clash>,
    from: Contract,
    to: Contract,
  ) => ({
    reason: `in operation "${operation}", ${path} is ${sent} in ${from.name} but ${taken} in ${to.name}`,
    remedy: "Change one of the two interfaces.",
  });
  for (const wanted of source.operations) {
    const { name } = wanted;
    const given = offered.get(name);
    if (given === undefined)
      return {
        reason: `${target.name} has no operation "${name}"`,
        remedy: didYouMean(name, [...offered.keys()]),
      };
    const request = argumentsClash(requests, wanted, given);
    if (request) return explain(name, request, source, target);
    const reply = wanted.result && within("result", replies.field(given.result, wanted.result));
    if (reply) return explain(name, reply, target, source);
  }
  return undefined;
}
