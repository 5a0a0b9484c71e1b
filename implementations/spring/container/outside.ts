import type { CallbackObjects } from "../../shared/classes/container/callback-objects.js";
import type { StartUps } from "../../shared/classes/container/start-up.js";
import { supplyOf } from "../../shared/classes/container/supplies.js";
import { Surroundings, type Origin } from "../../shared/classes/container/surroundings.js";
import type { ClassModel, ScopeName, ServiceModel } from "../../shared/classes/model.js";
import type { ProgramCall, ProgramHost } from "../../shared/javascript/program.js";
import type { Plan, PlannedBean, Value } from "../plan.js";
import { convertText, readingOf } from "../text.js";

/** One instance of a bean. */
export interface Taker {
  readonly bean: PlannedBean;
  /** How long it lasts, which for one that is made for each use is as long as its holder. */
  readonly scope: ScopeName;
  readonly origin: Origin;
}

/** Gives beans what comes from outside the context: the component's references, properties and callers. */
export class Outside {
  private readonly surroundings = new Map<string, Surroundings>();
  private readonly services: readonly ServiceModel[];

  constructor(
    readonly host: ProgramHost,
    private readonly plan: Plan,
    private readonly invoke: (call: ProgramCall) => unknown,
    private readonly callbackObjects: CallbackObjects,
    private readonly startUps: StartUps,
  ) {
    this.services = plan.services.map(({ name, bean }) => ({
      name,
      place: (plan.beans[bean] as PlannedBean).place,
      interfaceModel: undefined,
    }));
  }

  supply({ name, role, type }: Value & { kind: "sca" }, taker: Taker): unknown {
    const surroundings = this.surroundingsOf(taker);
    const implied = surroundings.referenceNames.includes(name) ? "reference" : "property";
    const value = supplyOf(surroundings, { name, type, role: role ?? implied })?.(taker.origin);
    const { xsd, splitInto } = readingOf(type);
    const { place } = taker.bean;
    const isProperty = (role ?? implied) === "property";
    if (isProperty && typeof value === "string") return convertText(value, { xsd, splitInto, place });
    if (splitInto !== "set" || value === undefined) return value;
    const convert = (item: unknown) => (typeof item === "string" ? convertText(item, { xsd, place }) : item);
    return new Set(Array.isArray(value) ? value.map(convert) : [value]);
  }

  /** A bean that another bean makes has no class, and any class's surroundings reach the same references. */
  private surroundingsOf({ bean: { model = 0 }, scope }: Taker): Surroundings {
    const { host, plan, services, invoke, callbackObjects, startUps } = this;
    const key = `${model} ${scope}`;
    const surroundings =
      this.surroundings.get(key) ??
      new Surroundings(
        host,
        { ...(plan.models[model] as ClassModel), services, scope },
        invoke,
        callbackObjects,
        startUps,
      );
    this.surroundings.set(key, surroundings);
    return surroundings;
  }
}
