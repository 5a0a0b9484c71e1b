// The components once their implementations are found, as the composites nest.
import type { Behaviour, Implementation } from "../extensions/implementation-type.js";
import type {
  ComponentModel,
  CompositeModel,
  EndpointModel,
  Members,
  PropertyModel,
  ReferenceModel,
} from "./model.js";

/** What an implementation offers and needs: its code's declarations under those of its side file, or a composite's own. */
export interface ResolvedComponentType {
  readonly services: ReadonlyMap<string, EndpointModel>;
  readonly references: ReadonlyMap<string, ReferenceModel>;
  readonly properties: ReadonlyMap<string, PropertyModel>;
  /** Of all its services. */
  readonly behaviour: Behaviour | undefined;
  /** Of the service that it does not declare. */
  readonly interfaceNames?: readonly string[] | undefined;
  readonly sideFile?: Members | undefined;
  /** Whether a component may add members of its own. */
  readonly isOpen: boolean;
  /** Whether a service of any name reaches it, unless its component names some. */
  readonly hasDynamicService: boolean;
}

/** The type of an implementation that is not at hand, so that its component can still be checked. */
export const UNKNOWN_TYPE: ResolvedComponentType = {
  services: new Map(),
  references: new Map(),
  properties: new Map(),
  behaviour: undefined,
  isOpen: true,
  hasDynamicService: true,
};

/** Components that share a name space: those of the deployables, or of one copy of a nested composite. */
export interface Level {
  readonly composites: readonly CompositeModel[];
  readonly components: readonly ResolvedComponent[];
}

export interface Resolution {
  /** Undefined if it is a composite or cannot be used, or if only the XML is being judged. */
  readonly code?: Implementation | undefined;
  readonly inner?: Level | undefined;
  readonly type: ResolvedComponentType;
}

export interface ResolvedComponent extends ComponentModel, Resolution {
  /** "Outer/Inner". */
  readonly uri: string;
  readonly composite: CompositeModel;
}

export const isKnown = ({ type }: ResolvedComponent): boolean => type !== UNKNOWN_TYPE;

/** Each component of a level, followed by those inside it. */
export function* allOf(level: Level): Generator<ResolvedComponent> {
  const pending = level.components.toReversed();
  for (let next = pending.pop(); next; next = pending.pop()) {
    yield next;
    for (const inner of next.inner?.components.toReversed() ?? []) pending.push(inner);
  }
}
