// What an assembly shows of its services and of its scripts' globals.
import type { Assembly, BuiltComponent, Endpoint, WiredReference } from "../../core/assembly/assembly.js";
import { ownContract } from "../../core/assembly/build/contracts.js";
import { allOf, type ResolvedComponent } from "../../core/assembly/resolved.js";
import { ANY, type Contract, type DataType } from "../../core/contracts/contract.js";
import { isFailure } from "../../core/errors/exceptions.js";
import { cached } from "../../core/util/collections.js";
import type { Way } from "./way.js";

export type Global =
  | { readonly kind: "property"; readonly name: string; readonly type: DataType }
  | {
      readonly kind: "reference";
      readonly name: string;
      /** One for each target. Undefined stands for a dynamic one. */
      readonly contracts: readonly (Contract | undefined)[];
      readonly isMany: boolean;
      /** How its results are met. */
      readonly way: Way;
      readonly isOptional: boolean;
    };

type Inference = Promise<Contract | undefined> | undefined;

export class Survey {
  private readonly built: ReadonlyMap<string, BuiltComponent>;
  private readonly inferred = new Map<object, Map<string, Inference>>();

  constructor(private readonly assembly: Assembly) {
    this.built = new Map(assembly.components.map((component) => [component.uri, component]));
  }

  /** By each name that `getService` takes. Dynamic services are left out. */
  async services(): Promise<Map<string, Contract>> {
    const { top } = this.assembly.structure;
    const names = [
      ...[...allOf(top)].flatMap(({ uri, services, type }) => [
        uri,
        ...[...services, ...type.services.values()].map(({ name }) => `${uri}/${name}`),
      ]),
      ...top.composites.flatMap(({ services }) => services.map(({ name }) => name)),
    ];
    const services = new Map<string, Contract>();
    for (const name of new Set(names)) {
      const endpoint = this.find(name);
      const contract = endpoint && (await this.contractOf(endpoint));
      if (contract) services.set(name, contract);
    }
    return services;
  }

  /** Undefined if there is no component in the language. */
  async globalsIn(language: string): Promise<Global[] | undefined> {
    let globals: Global[] | undefined;
    for (const declared of allOf(this.assembly.structure.top)) {
      const component = this.built.get(declared.uri);
      if (component?.implementation.language !== language) continue;
      globals ??= [];
      for (const reference of component.references)
        globals.push(await this.referenceOf(reference, component, declared));
      for (const [name, value] of component.properties)
        globals.push({ kind: "property", name, type: typeOfValue(value, component.propertyTypes.get(name)) });
    }
    return globals;
  }

  private async referenceOf(
    { name, isMany, isCallback, isAsync = false, targets }: WiredReference,
    { views, isAsync: isOwnAsync = false }: BuiltComponent,
    { references, type }: ResolvedComponent,
  ): Promise<Global> {
    const written = [references.find((each) => each.name === name), type.references.get(name)];
    const own = written.map((each) => each && ownContract(each.traits)).find(Boolean);
    const multiplicity = written.find((each) => each?.multiplicity)?.multiplicity;
    // Through a databinding, a script sees other shapes than the contract's.
    const contracts =
      isCallback || (views && Object.hasOwn(views.references, name))
        ? []
        : own
          ? [own]
          : await Promise.all(targets.map((each) => this.contractOf(each)));
    const isOptional = multiplicity === "0..1" || (targets.length === 0 && !isCallback);
    const way = { isSent: false, isAsync, isOwnAsync };
    return { kind: "reference", name, contracts, isMany, isOptional, way };
  }

  private find(name: string): Endpoint | undefined {
    try {
      return this.assembly.findService(name);
    } catch (error) {
      // A component with several services has none under its bare name.
      if (isFailure(error) && error.code === "NO_SUCH_SERVICE") return undefined;
      throw error;
    }
  }

  private async contractOf({
    contract,
    component,
    service,
    isExternal,
  }: Endpoint): Promise<Contract | undefined> {
    const target = isExternal ? undefined : this.built.get(component);
    if (contract || !target) return contract;
    // Methods that take XML or JSON text say nothing of what their callers send.
    const views = new Map(Object.entries(target.views?.services ?? {}));
    const { databinding = "value" } = views.get(service) ?? views.get("") ?? {};
    if (databinding !== "value" && databinding !== "class") return undefined;
    const { implementation } = target;
    const byService = cached(this.inferred, implementation, () => new Map<string, Inference>());
    return cached(byService, service, () => implementation.inferContract?.(service));
  }
}

function typeOfValue(value: unknown, xsdType: string | undefined): DataType {
  if (Array.isArray(value)) {
    const [first = ANY, ...others] = value.map((item) => typeOfValue(item, xsdType));
    const isAlike = first.kind !== "array" && others.every(({ kind }) => kind === first.kind);
    return { kind: "array", item: isAlike ? first : ANY };
  }
  if (xsdType === "decimal") return { kind: "decimal" };
  if (xsdType === "double" || xsdType === "float") return { kind: "double" };
  if (typeof value === "string") return { kind: "string" };
  if (typeof value === "boolean") return { kind: "boolean" };
  if (typeof value === "bigint") return { kind: "bigint" };
  if (typeof value === "number") return { kind: Number.isInteger(value) ? "long" : "double" };
  if (value instanceof Date) return { kind: "date" };
  return value instanceof Uint8Array ? { kind: "bytes" } : ANY;
}
