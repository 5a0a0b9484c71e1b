import type { Contract } from "../contracts/contract.js";
import { contractCheck, operationCheck } from "../contracts/enforcement.js";
import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import { didYouMean } from "../monitor/suggest.js";
import type { Conversion, End } from "./converter.js";
import type { DataBinding } from "./databinding.js";
import { TransformerGraph, type Chain } from "./graph.js";
import type { Stage } from "./mediator.js";

export const VALUE = "value";

/** A service or reference, as the planner sees it. */
export interface PlannedEnd extends End {
  /** Such as `reference "Cart/tax"`. */
  readonly label: string;
  /** Where its databinding was chosen. */
  readonly location: Location;
  /** The contract of the composite's service through which it is reached. */
  readonly promoted?: Contract | undefined;
}

type Settings = Pick<Conversion, "isRequestExact" | "isResponseExact" | "schema">;

export interface Plan {
  /** The databindings that a request passes through. */
  readonly chain: readonly string[];
  readonly stages: readonly Stage[];
}

const isDeclared = (contract: Contract | undefined): contract is Contract =>
  contract !== undefined && !contract.isInferred;

/** An end's own contract, unless only the other end declares one. */
export const prevailing = (own: Contract | undefined, other: Contract | undefined): Contract | undefined =>
  [own, other].find(isDeclared) ?? own ?? other;

/** Chooses each wire's chain, once. */
export class Planner {
  private readonly graph: TransformerGraph;

  constructor(
    private readonly known: ReadonlyMap<string, DataBinding>,
    private readonly monitor: Reporter,
  ) {
    this.graph = new TransformerGraph([...known.values()].flatMap(({ transformers }) => transformers));
  }

  /** False after reporting that a component of this language cannot have the databinding. */
  accepts(
    { databinding, location }: Pick<PlannedEnd, "databinding" | "location">,
    language: string,
  ): boolean {
    const found = this.known.get(databinding);
    if (found === undefined) {
      const remedy = didYouMean(databinding, [...this.known.keys()]);
      this.monitor.error("UnknownDataBinding", location, `There is no databinding "${databinding}".`, remedy);
      return false;
    }
    if (found.languages?.includes(language) !== false) return true;
    const message = `The databinding "${databinding}" is not available in ${language}.`;
    const remedy = `Choose another, or write the component in ${found.languages.join(" or ")}.`;
    this.monitor.error("UnsupportedDataBinding", location, message, remedy);
    return false;
  }

  /**
   * Undefined after reporting that there is no path. `settings` say what may be given exact values. A
   * `value` end checks its own contract; the others' are checked wherever the chain has a value.
   * Where it has none, a copy of each message is read as one.
   */
  plan(caller: PlannedEnd, callee: PlannedEnd, settings: Settings): Plan | undefined {
    const request = this.path(caller, callee);
    const response = request && this.path(callee, caller);
    if (!request || !response) return undefined;
    const chain = [caller.databinding, ...request.map(({ to }) => to)];
    const from = { databinding: caller.databinding, contract: prevailing(caller.contract, callee.contract) };
    const to = { databinding: callee.databinding, contract: prevailing(callee.contract, caller.contract) };
    const declared = [caller, callee]
      .flatMap(({ databinding, promoted, contract }) => (databinding === VALUE ? [] : [promoted, contract]))
      .filter(isDeclared);
    const contracts = [...new Set(declared)];
    if (contracts.length === 0) return { chain, stages: this.convert(from, to, settings) };
    // Objects are made from values unread, so even between equal ends a contract must be checked.
    const isMadeOfValues = request.length === 0 && this.holdsValues(caller);
    const hasValue = chain.includes(VALUE) && response.some((edge) => [edge.from, edge.to].includes(VALUE));
    const needsRewriting = !hasValue && this.namesDiffer(from, to);
    if (!hasValue && !isMadeOfValues && !needsRewriting)
      return { chain, stages: this.inspecting(from, to, contracts, settings) };
    const viaValues = this.throughValues(from, to, contracts, settings);
    return needsRewriting ? viaValues : { ...viaValues, chain };
  }

  /** Empty for equal ends, and where there is no way there. */
  private convert(caller: End, callee: End, settings: Settings): Conversion[] {
    const request = this.graph.cheapest(caller.databinding, callee.databinding) ?? [];
    const response = this.graph.cheapest(callee.databinding, caller.databinding) ?? [];
    return request.length === 0 ? [] : [{ caller, callee, request, response, ...settings }];
  }

  /** Checks a copy of each message, at whichever end it is cheaper to read. */
  private inspecting(from: End, to: End, contracts: readonly Contract[], settings: Settings): Stage[] {
    const inspected = this.costOfReading(to) < this.costOfReading(from) ? to : from;
    // With no value on the way, a TypeScript interface knows nothing of the XML that a WSDL describes.
    const contract = [inspected, from, to].find((end) => end.contract?.namespace !== undefined)?.contract;
    const form = { databinding: inspected.databinding, contract: contract ?? inspected.contract };
    const exactly = { ...settings, isRequestExact: true, isResponseExact: true };
    const checks = contracts.map((each) => contractCheck(each, true));
    const inspection = this.convert(form, { ...form, databinding: VALUE }, exactly).map((reading) => ({
      reading,
      checks,
    }));
    const conversion = this.convert(from, to, settings);
    const stages = inspected === from ? [...inspection, ...conversion] : [...conversion, ...inspection];
    return [...contracts.map(operationCheck), ...stages];
  }

  /** Reads each message as a value, checks that, and writes it for the other end. */
  private throughValues(from: End, to: End, contracts: readonly Contract[], settings: Settings): Plan {
    // A document keeps whatever is exact. An end that holds values would be handed Double and Decimal themselves.
    const isRequestExact = settings.isRequestExact || !this.holdsValues(to);
    const isResponseExact = settings.isResponseExact || !this.holdsValues(from);
    const reading = this.convert(from, { ...from, databinding: VALUE }, { ...settings, isRequestExact });
    const writing = this.convert({ ...to, databinding: VALUE }, to, { ...settings, isResponseExact });
    const checks = contracts.map((each) => contractCheck(each, isRequestExact && isResponseExact));
    const hops = [...reading, ...writing].flatMap(({ request }) => request);
    return {
      chain: [from.databinding, ...hops.map((hop) => hop.to)],
      stages: [...reading, ...checks, ...writing],
    };
  }

  private holdsValues({ databinding }: End): boolean {
    return databinding === VALUE || this.known.get(databinding)?.languages !== undefined;
  }

  /** Two WSDLs may fit and yet put their elements in different namespaces, so one's document is not the other's. */
  private namesDiffer(one: End, other: End): boolean {
    const [first, second] = [one.contract?.namespace, other.contract?.namespace];
    const hasWayThroughValues = ({ databinding }: End) =>
      this.graph.cheapest(databinding, VALUE) && this.graph.cheapest(VALUE, databinding);
    return (
      first !== undefined &&
      second !== undefined &&
      first !== second &&
      [one, other].every(hasWayThroughValues)
    );
  }

  /** Infinite for a databinding that has no way to values. Only its operations' names can be checked. */
  private costOfReading({ databinding }: End): number {
    return (
      this.graph.cheapest(databinding, VALUE)?.reduce((cost, { weight }) => cost + weight, 0) ?? Infinity
    );
  }

  private path(source: PlannedEnd, target: PlannedEnd): Chain | undefined {
    const chain = this.graph.cheapest(source.databinding, target.databinding);
    if (chain !== undefined) return chain;
    this.monitor.error(
      "NoTransformationPath",
      (source.databinding === VALUE ? target : source).location,
      `No chain of transformers leads from "${source.databinding}", at ${source.label}, to "${target.databinding}", at ${target.label}.`,
      "Choose another databinding for one of them, or add a transformer.",
    );
    return undefined;
  }
}
