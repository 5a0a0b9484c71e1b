import { types as is } from "node:util";
import { failure, type ServiceRuntimeException } from "../../errors/exceptions.js";
import { isError } from "../../errors/error-record.js";
import { share } from "../../wire/calls/terms.js";
import { copyValue } from "../../wire/codec/copy.js";
import { messageTooDeep, pathStep } from "../../wire/codec/refusal.js";
import { Double, setField, type MessageLimits } from "../../wire/codec/values.js";
import {
  resolveType,
  type Choice,
  type DataType,
  type Field,
  type NamedTypes,
  type RecordType,
} from "../contract.js";
import { describeDemand, type Demand } from "../describe.js";
import { heirsOf, recordTypeFor } from "../heirs.js";
import { fitsChoice, fitsFacets, fitsLength } from "./facets.js";
import { Passing, type Direction } from "./passing.js";
import { scalarCheck, UNFIT } from "./scalars.js";
import { copyOfRecord, crossesAsRecord, describeValue, hasStandIn } from "./shapes.js";

/** Gives the value in its declared form, or UNFIT. It changes nothing: whatever must differ is copied. */
export type Check = (value: unknown, depth: number) => unknown;

const MAX_PATH_LENGTH = 300;
/** Overlapping unions can take exponential time, so a value gets this many steps for each byte that a message may have. */
const STEPS_PER_BYTE = 2;

const CONTAINERS = new Set(["array", "record", "tuple", "set", "map", "union", "nullable"]);

/** Compiles the types of one contract to closures, and explains the last value that did not fit. */
export class Checker {
  private readonly named = new Map<string, Check>();
  private stepsLeft = 0;
  private found: unknown;
  private hasMetStandIn = false;
  private expected: Demand;
  /** From the fault outwards. */
  private trail: (string | number)[] = [];
  private readonly passing: Passing;

  constructor(
    private readonly types: NamedTypes,
    private readonly isExact: boolean,
    private readonly limits: MessageLimits,
    direction: Direction = { isArriving: false, shared: () => share(JSON.stringify(types)) },
  ) {
    this.passing = new Passing(direction);
  }

  /** Call once a message has been found to fit. */
  end(): void {
    this.passing.commit();
  }

  /** Call before each message. `source` is the operation that its handles and streams will name. */
  begin(source: string): void {
    this.passing.source = source;
    this.forget(0);
    this.stepsLeft = this.limits.messageSize * STEPS_PER_BYTE;
    this.hasMetStandIn = false;
  }

  unfit(found: unknown, expected: Demand): typeof UNFIT {
    this.found = found;
    this.hasMetStandIn ||= hasStandIn(found);
    this.expected = expected;
    this.trail = [];
    return UNFIT;
  }

  /** For a value that did not fit. If an object with `toJSON` may be why, checks what will cross in its place. */
  recheck(check: Check, value: unknown, root: string): unknown {
    if (!this.hasMetStandIn) return UNFIT;
    this.hasMetStandIn = false;
    return check(
      copyValue(value, root, this.limits, this.isExact, undefined, (passed) => passed),
      0,
    );
  }

  /** Explains the last UNFIT. `operation` is as in "Tax.rate". */
  refusal(root: string, operation: string): ServiceRuntimeException {
    const whole = root + this.trail.toReversed().map(pathStep).join("");
    const path = whole.length > MAX_PATH_LENGTH ? `${whole.slice(0, MAX_PATH_LENGTH)}...` : whole;
    const message = `${path} is ${describeValue(this.found)}, where ${operation} declares ${describeDemand(this.expected)}.`;
    this.found = undefined;
    return failure("BAD_VALUE", `${message} Correct the value or the interface.`, { path });
  }

  /** Gives undefined for an absent value. Null counts as absent where it is not allowed: Python and Ruby have no other word. */
  field({ type, isOptional }: Field): Check {
    const check = this.compile(type);
    if (!isOptional) return check;
    return (value, depth) => {
      if (value === undefined) return value;
      const checked = check(value, depth);
      return checked === UNFIT && value === null ? undefined : checked;
    };
  }

  choices(record: Record<string, unknown>, choices: readonly Choice[], depth: number): unknown {
    for (const choice of choices) {
      for (const names of choice.branches) this.spend(names.length, depth);
      if (!fitsChoice(record, choice)) return this.unfit(record, { kind: "choice", ...choice });
    }
    return record;
  }

  compile(type: DataType): Check {
    switch (type.kind) {
      case "any":
        return (value) => value;
      case "null":
        return (value) => (value === null || value === undefined ? value : this.unfit(value, type));
      case "nullable": {
        const check = this.compile(type.type);
        return (value, depth) => (value === null || value === undefined ? value : check(value, depth));
      }
      case "enum": {
        const values = new Set<unknown>(type.values);
        return (value) =>
          values.has(value instanceof Double ? value.value : value) ? value : this.unfit(value, type);
      }
      case "handle":
      case "stream": {
        // A loop reads an array as it would a stream.
        const whole = type.kind === "stream" ? this.compile({ kind: "array", item: type.item }) : undefined;
        return (value, depth) => {
          if (whole && Array.isArray(value)) return whole(value, depth);
          const checked = this.passing.check(value, type);
          return checked === UNFIT ? this.unfit(value, type) : checked;
        };
      }
      case "named":
        return this.byName(type);
      case "union":
        return this.union(type, type.options);
      case "record":
        return type.xmlType && heirsOf(type, this.types).length > 0
          ? this.family(type)
          : this.withChoices(type);
      case "array": {
        const checks = [this.compile(type.item)];
        const { facets } = type;
        return (value, depth) =>
          Array.isArray(value) && (facets === undefined || fitsLength(value.length, facets))
            ? this.items(value, checks, depth)
            : this.unfit(value, type);
      }
      case "tuple": {
        const checks = type.items.map((item) => this.compile(item));
        return (value, depth) =>
          Array.isArray(value) && value.length === checks.length
            ? this.items(value, checks, depth)
            : this.unfit(value, type);
      }
      case "set": {
        const checks = [this.compile(type.item)];
        return (value, depth) => {
          const items = is.isSet(value) ? this.items([...value], checks, depth) : this.unfit(value, type);
          return items === UNFIT ? items : new Set(items);
        };
      }
      case "map": {
        const checks = [this.compile({ kind: "tuple", items: [type.key, type.value] })];
        return (value, depth) => {
          // A dict or Hash whose keys are all strings, an empty one too, arrives as a record.
          const given = is.isMap(value)
            ? [...value]
            : crossesAsRecord(value) && !isError(value)
              ? Object.entries(value)
              : undefined;
          const entries = given ? this.items(given, checks, depth - 1) : this.unfit(value, type);
          return entries === UNFIT ? entries : new Map(entries as [unknown, unknown][]);
        };
      }
      default: {
        const check = scalarCheck(type, this.isExact);
        return (value) => {
          const checked = check(value);
          const isFit = checked !== UNFIT && (type.facets === undefined || fitsFacets(checked, type));
          return isFit ? checked : this.unfit(value, type);
        };
      }
    }
  }

  /** Compiled on first use, which ends recursion and spares the types that no call carries. */
  private byName(type: DataType & { kind: "named" }): Check {
    let check: Check | undefined;
    return (value, depth) => {
      if (check === undefined) {
        check = this.named.get(type.name) ?? this.compile(resolveType(type, this.types));
        this.named.set(type.name, check);
      }
      return check(value, depth);
    };
  }

  private spend(steps: number, depth: number): void {
    if (depth >= this.limits.messageNesting) throw messageTooDeep(this.limits);
    if ((this.stepsLeft -= steps) >= 0) return;
    throw failure(
      "LIMIT_EXCEEDED",
      "The value takes too long to check against its contract. Give each record of a union a field with its own literal.",
    );
  }

  /** Forgets the terms that handles were to take, but for the first `count`. */
  private forget(count: number): void {
    const { pending } = this.passing;
    if (pending.length > count) pending.length = count;
  }

  private within(step: string | number): typeof UNFIT {
    this.trail.push(step);
    return UNFIT;
  }

  /** `checks` has one for each item, or one for all. */
  private items(items: unknown[], checks: readonly Check[], depth: number): unknown[] | typeof UNFIT {
    this.spend(items.length + 1, depth);
    let result = items;
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      const checked = (checks[checks.length === 1 ? 0 : index] as Check)(item, depth + 1);
      if (Object.is(checked, item)) continue;
      if (checked === UNFIT) return this.within(index);
      if (result === items) result = items.slice();
      result[index] = checked;
    }
    return result;
  }

  private union(type: DataType, options: readonly DataType[]): Check {
    const checks = options.map((option) => this.compile(option));
    return (value, depth) => {
      this.spend(checks.length, depth - 1);
      let nearest: { found: unknown; expected: Demand; trail: (string | number)[] } | undefined;
      let nearestScore = 0;
      let converted: unknown = UNFIT;
      const { pending } = this.passing;
      const before = pending.length;
      let ofConverted: typeof pending | undefined;
      for (const check of checks) {
        const checked = check(value, depth);
        if (checked === UNFIT) {
          this.forget(before);
          // A wrong literal more likely means another option than a fault in this one.
          const score = this.trail.length * 2 - (this.expected?.kind === "enum" ? 1 : 0);
          if (score <= nearestScore) continue;
          nearestScore = score;
          nearest = { found: this.found, expected: this.expected, trail: this.trail };
        } else if (Object.is(checked, value) || (typeof value === "object" && crossesAsRecord(value)))
          return checked;
        // An option that takes the value as it is goes before one that would convert it.
        else if (converted === UNFIT) [converted, ofConverted] = [checked, pending.splice(before)];
        else this.forget(before);
      }
      if (ofConverted) for (const each of ofConverted) pending.push(each);
      if (converted !== UNFIT) return converted;
      if (nearest === undefined) return this.unfit(value, type);
      this.unfit(nearest.found, nearest.expected);
      this.trail = nearest.trail;
      return UNFIT;
    };
  }

  private family(declared: RecordType): Check {
    const checks = new Map<RecordType, Check>();
    return (value, depth) => {
      const type = crossesAsRecord(value) ? recordTypeFor(value, declared, this.types) : declared;
      let check = checks.get(type);
      if (check === undefined) checks.set(type, (check = this.withChoices(type)));
      return check(value, depth);
    };
  }

  private withChoices(type: RecordType): Check {
    const [check, { choices }] = [this.record(type), type];
    if (choices === undefined) return check;
    return (value, depth) => {
      const record = check(value, depth);
      return record === UNFIT ? record : this.choices(record as Record<string, unknown>, choices, depth);
    };
  }

  private record(type: RecordType): Check {
    // Literals go first and containers last, so that a union rules an option out before it descends.
    const cost = (field: Field) => {
      const { kind } = resolveType(field.type, this.types);
      return kind === "enum" ? 0 : CONTAINERS.has(kind) ? 2 : 1;
    };
    const fields = type.fields
      .toSorted((a, b) => cost(a) - cost(b))
      .map((field) => ({
        name: field.name,
        check: this.field(field),
        required:
          field.isOptional || resolveType(field.type, this.types).kind === "any" ? undefined : field.type,
      }));
    const names = new Set(fields.map(({ name }) => name));
    const rest: Check | undefined = type.rest
      ? this.compile(type.rest)
      : type.isClosed
        ? (value) => (value === undefined ? value : this.unfit(value, undefined))
        : undefined;
    return (value, depth) => {
      if (!crossesAsRecord(value)) return this.unfit(value, type);
      this.spend(fields.length + 1, depth);
      let result = value;
      for (const { name, check, required } of fields) {
        if (!Object.hasOwn(value, name)) {
          if (required === undefined) continue;
          this.unfit(undefined, required);
          return this.within(name);
        }
        const item = value[name];
        const checked = check(item, depth + 1);
        if (checked === UNFIT) return this.within(name);
        if (Object.is(checked, item)) continue;
        if (result === value) result = copyOfRecord(value);
        if (checked === undefined) Reflect.deleteProperty(result, name);
        else setField(result, name, checked);
      }
      if (rest === undefined) return result;
      const keys = Object.keys(value);
      this.spend(keys.length, depth);
      for (const key of keys) {
        if (names.has(key)) continue;
        const item = value[key];
        const checked = rest(item, depth + 1);
        if (checked === UNFIT) return this.within(key);
        if (Object.is(checked, item)) continue;
        if (result === value) result = copyOfRecord(value);
        setField(result, key, checked);
      }
      return result;
    };
  }
}
