import type { Contract } from "../contracts/contract.js";
import type { Behaviour } from "../extensions/implementation-type.js";
import type { ServiceInterface } from "../extensions/interface-style.js";
import type { Location } from "../monitor/problem.js";
import type { QName, XmlElement } from "../xml/element.js";
import type { Library } from "./library.js";

/** One name of a `requires` or a `policySets`. */
export interface Demand extends QName {
  readonly kind: "intent" | "policy set";
  readonly location: Location;
  /** The contribution and the file that write it. */
  readonly origin: { readonly library: Library; readonly path: string };
  /** Present if it holds for one operation alone. */
  readonly operation?: string | undefined;
}

/** The contract of one service or reference element. */
export interface DeclaredContract {
  readonly contract: Contract;
  readonly name: string;
  readonly location: Location;
  readonly isPromotion: boolean;
}

/** What adds up along a service or reference, from the code through each promotion. */
export interface Traits {
  readonly behaviour: Behaviour;
  readonly demands: readonly Demand[];
  readonly callbackDemands: readonly Demand[];
  readonly callbackBindings: readonly XmlElement[];
  readonly callbackContract?: Contract | undefined;
  readonly interfaceNames: readonly string[];
  readonly interface: ServiceInterface | undefined;
  /** Innermost first. */
  readonly contracts: readonly DeclaredContract[];
  readonly databinding?: { readonly name: string; readonly location: Location } | undefined;
  /** Of a reference. */
  readonly isAsync?: boolean | undefined;
}

export const NO_TRAITS: Traits = {
  behaviour: {},
  demands: [],
  callbackDemands: [],
  callbackBindings: [],
  interfaceNames: [],
  interface: undefined,
  contracts: [],
};

export function union<Item>(first: readonly Item[] = [], second: readonly Item[] = []): readonly Item[] {
  if (first.length === 0) return second;
  return second.length === 0 || first === second ? first : [...new Set([...first, ...second])];
}

/** Whatever either says holds. */
export function combineBehaviour(first: Behaviour = {}, second: Behaviour = {}): Behaviour {
  return {
    oneWay: union(first.oneWay, second.oneWay),
    isConversational: first.isConversational === true || second.isConversational === true,
    endingOperations: union(first.endingOperations, second.endingOperations),
    callback: (first.callback ?? second.callback) && {
      oneWay: union(first.callback?.oneWay, second.callback?.oneWay),
    },
  };
}

export function combine(inner: Traits, outer: Partial<Traits>): Traits {
  if (outer === NO_TRAITS) return inner;
  return {
    behaviour: combineBehaviour(inner.behaviour, outer.behaviour),
    demands: union(outer.demands, inner.demands),
    callbackDemands: union(outer.callbackDemands, inner.callbackDemands),
    callbackBindings: outer.callbackBindings?.length ? outer.callbackBindings : inner.callbackBindings,
    callbackContract: outer.callbackContract ?? inner.callbackContract,
    interfaceNames: union(outer.interfaceNames, inner.interfaceNames),
    interface: outer.interface ?? inner.interface,
    contracts: union(inner.contracts, outer.contracts),
    databinding: outer.databinding ?? inner.databinding,
    // It is the code that awaits, so what is nearest to it counts.
    isAsync: inner.isAsync ?? outer.isAsync,
  };
}

/** What it costs to combine them, in steps of an allowance. */
export function weightOf({ behaviour, demands, callbackDemands }: Traits): number {
  const lists = [
    behaviour.oneWay,
    behaviour.endingOperations,
    behaviour.callback?.oneWay,
    demands,
    callbackDemands,
  ];
  return lists.reduce((sum, list) => sum + (list?.length ?? 0), 1);
}
