import type { Contract } from "../../contracts/contract.js";
import type { Views } from "../../databinding/databinding.js";
import { cached } from "../../util/collections.js";
import { joinSchemas } from "../resolve/imported-schemas.js";
import type { Level, ResolvedComponent } from "../resolved.js";
import type { Traits } from "../traits.js";
import { ownContract } from "./contracts.js";
import type { ServiceEnd } from "./directory.js";

/** What the composite says of the messages of one service or reference. */
export interface DeclaredEnd {
  readonly name: string;
  readonly databinding: Traits["databinding"];
  readonly contract: Contract | undefined;
  /** That of the callbacks that a reference takes. */
  readonly callbackContract?: Contract | undefined;
}

export interface ComponentEnds {
  readonly services: Map<string, DeclaredEnd>;
  readonly references: Map<string, DeclaredEnd>;
  schema?: Views["schema"];
}

/** Gathers the ends of each component while it is wired. */
export class Ends {
  private readonly byUri = new Map<string, ComponentEnds>();

  constructor(top: Level) {
    this.importSchemas(top);
  }

  of(uri: string): ComponentEnds {
    return cached(this.byUri, uri, () => ({ services: new Map(), references: new Map() }));
  }

  /** What promotes a service may fill in what the service itself leaves unsaid. */
  addService({ leaf, service: name, traits }: ServiceEnd): void {
    const { services } = this.of(leaf.uri);
    const own = [leaf.services.find((each) => each.name === name), leaf.type.services.get(name)];
    const candidates = [
      ...own.map((each) => each && endOf(name, each.traits)),
      services.get(name),
      endOf(name, traits),
    ];
    services.set(name, {
      name,
      databinding: candidates.find((each) => each?.databinding)?.databinding,
      contract: candidates.find((each) => each?.contract)?.contract,
    });
  }

  addReference(uri: string, name: string, traits: Traits): void {
    this.of(uri).references.set(name, { ...endOf(name, traits), callbackContract: traits.callbackContract });
  }

  /** Drops the databindings that the composite chose for a component's services. */
  useValues(uri: string): void {
    const { services } = this.of(uri);
    for (const [name, end] of services) services.set(name, { ...end, databinding: undefined });
  }

  /** The databindings that a component's code or the composite names for it. */
  choicesOf({ uri, code }: ResolvedComponent): NonNullable<Traits["databinding"]>[] {
    const { services, references } = this.of(uri);
    const declared = [...services.values(), ...references.values()].flatMap((end) => end.databinding ?? []);
    return [...declared, ...(code?.componentType.databindings ?? [])];
  }

  /** What a composite imports holds for the composites inside it too. */
  private importSchemas({ composites, components }: Level, outer?: Views["schema"]): void {
    const schema = joinSchemas([outer, ...composites.map((composite) => composite.schema)]);
    for (const { uri, inner } of components) {
      if (inner) this.importSchemas(inner, schema);
      else if (schema) this.of(uri).schema = schema;
    }
  }
}

const endOf = (name: string, traits: Traits): DeclaredEnd => ({
  name,
  databinding: traits.databinding,
  contract: ownContract(traits) ?? traits.contracts.at(-1)?.contract,
});
