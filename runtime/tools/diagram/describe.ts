import { posix } from "node:path";
import type { Assembly, BuiltComponent, Endpoint } from "../../core/assembly/assembly.js";
import type { EndpointModel, Named } from "../../core/assembly/model.js";
import { isScaBinding } from "../../core/assembly/read/endpoints.js";
import type { Level, ResolvedComponent } from "../../core/assembly/resolved.js";
import type { Box, Diagram, Flow, Line, Port } from "./diagram.js";

/** A box, in its place among the others. The outermost has no component. */
interface Place {
  readonly box: Box;
  readonly outer: Place | undefined;
  readonly component: ResolvedComponent | undefined;
  readonly level: Level | undefined;
  readonly inner: Map<string, Place>;
}

interface End {
  readonly place: Place;
  readonly port: Port;
}

const namesOf = (...lists: Iterable<Named>[]) => [
  ...new Set(lists.flatMap((list) => [...list].map(({ name }) => name))),
];

const titleOf = ({ composites }: Level) =>
  composites.map(({ origin }) => posix.basename(origin.path, ".composite")).join(", ");

const holds = (outer: Place, place: Place | undefined): boolean =>
  place !== undefined && (place === outer || holds(outer, place.outer));

function detailOf({ implementation, isolation }: BuiltComponent): string {
  const { mode, workers, group, inProcessOfItsOwn } = isolation;
  const notes = [workers > 1 && `×${workers}`, inProcessOfItsOwn && "own process", group && `group ${group}`];
  return [implementation.language, mode, ...notes].filter(Boolean).join(" · ");
}

/** The assembly as its composites nest, with each flat wire led through the promotions that it passes. */
export const describe = (assembly: Assembly): Diagram => new Description(assembly).diagram();

class Description {
  private lastId = 0;
  private readonly built: ReadonlyMap<string, BuiltComponent>;
  private readonly places = new Map<string, Place>();
  private readonly outside = new Map<unknown, Box>();
  private readonly lines = new Map<string, Line>();
  /** By an inner port, the ports of the composite that promote it. */
  private readonly promoters = new Map<Port, Port[]>();

  constructor(private readonly assembly: Assembly) {
    this.built = new Map(assembly.components.map((component) => [component.uri, component]));
  }

  diagram(): Diagram {
    const { top, references } = this.assembly.structure;
    const root = this.place(undefined, top, undefined);
    for (const place of [root, ...this.places.values()]) this.promote(place);
    for (const place of [root, ...this.places.values()]) this.expose(place);
    for (const [{ uri }, ofComponent] of references) {
      const place = this.places.get(uri) as Place;
      for (const { name, targets } of ofComponent) {
        const port = this.port(place.box.references, name);
        for (const target of targets)
          this.wire({ place, port }, target, { source: `${uri}/${name}`, target: target.component });
      }
    }
    const wired = new Set([...this.lines.values()].map(({ from }) => from));
    for (const place of [root, ...this.places.values()]) this.drawUnresolvedBindings(place, wired);
    for (const { box } of this.places.values())
      if (box.kind === "component") this.service(box, box.services[0]?.name);
    return { boxes: [root.box, ...this.outside.values()], lines: [...this.lines.values()] };
  }

  private place(
    component: ResolvedComponent | undefined,
    level: Level | undefined,
    outer: Place | undefined,
  ): Place {
    const declared = level?.composites ?? [];
    const type = component?.type;
    const built = component && this.built.get(component.uri);
    const members = (kind: "services" | "references" | "properties") =>
      namesOf(
        type?.[kind].values() ?? [],
        component?.[kind] ?? [],
        ...declared.map((each) => each[kind] as readonly Named[]),
      );
    const title = level ? titleOf(level) : "";
    const children: Box[] = [];
    const box: Box = {
      id: this.newId(),
      kind: level ? "composite" : "component",
      name: component?.name ?? title,
      detail: level
        ? `${component ? title : ""} composite`.trim()
        : built
          ? detailOf(built)
          : (component?.implementation?.name ?? ""),
      uri: component?.uri,
      mode: built?.isolation.mode,
      services: members("services").map((name) => ({ id: this.newId(), name })),
      references: members("references").map((name) => ({ id: this.newId(), name })),
      properties: members("properties"),
      children,
    };
    const place: Place = { box, outer, component, level, inner: new Map() };
    if (component) this.places.set(component.uri, place);
    for (const each of level?.components ?? []) {
      const inner = this.place(each, each.inner, place);
      place.inner.set(each.name, inner);
      children.push(inner.box);
    }
    return place;
  }

  private promote({ box, level, inner }: Place): void {
    for (const composite of level?.composites ?? []) {
      for (const kind of ["services", "references"] as const) {
        for (const { name, promotes = [] } of composite[kind]) {
          const own = this.port(box[kind], name);
          for (const written of promotes) {
            const [component = "", member] = written.split("/");
            const promoted = inner.get(component)?.box;
            if (promoted === undefined) continue;
            const port =
              kind === "services"
                ? this.service(promoted, member)
                : this.port(promoted.references, member ?? promoted.references[0]?.name ?? "");
            this.promoters.set(port, [...(this.promoters.get(port) ?? []), own]);
            if (kind === "services") this.line("promotion", own, port);
            else this.line("promotion", port, own);
          }
        }
      }
    }
  }

  /** Draws the bindings that open a box's services. */
  private expose({ box, component, level }: Place): void {
    const own: readonly EndpointModel[] =
      component?.services ?? level?.composites.flatMap(({ services }) => services) ?? [];
    for (const { name } of box.services) {
      const endpoints = [own.find((each) => each.name === name), component?.type.services.get(name)];
      for (const { element } of endpoints.find((each) => each?.bindings.length)?.bindings ?? []) {
        if (isScaBinding(element)) continue;
        const opened = this.assembly.serviceBindings?.find(
          ({ location, endpoint }) =>
            location === element.location &&
            `${endpoint.component}/`.startsWith(component ? `${component.uri}/` : ""),
        );
        const binding = this.outsider(
          {},
          "binding",
          element.name,
          element.attributes.get("uri") ?? opened?.bound.uri ?? "",
        );
        const flow = opened && {
          source: `${opened.kind} ${opened.bound.uri}`,
          target: opened.endpoint.component,
        };
        this.line("wire", binding, this.service(box, name), flow);
      }
    }
  }

  /** Where only the XML was read, a reference's binding has no wire. */
  private drawUnresolvedBindings({ box, component, level }: Place, wired: ReadonlySet<string>): void {
    for (const { name, bindings } of component?.references ??
      level?.composites.flatMap((each) => each.references) ??
      []) {
      const port = this.port(box.references, name);
      const element = bindings.map((each) => each.element).find((each) => !isScaBinding(each));
      if (element && !wired.has(port.id))
        this.line("wire", port, this.outsider({}, "binding", element.name, ""));
    }
  }

  private wire(source: End, target: Endpoint, flow: Flow): void {
    const { binding, component, service, isExternal } = target;
    const place = isExternal ? undefined : this.places.get(component);
    let from = source;
    while (from.place.outer && !holds(from.place.outer, place)) {
      const port = this.promoterTowards(from, place);
      if (port === undefined) break;
      from = { place: from.place.outer, port };
    }
    if (place === undefined) {
      // A reference's address may hold credentials, so its binding goes by name alone.
      const box = binding
        ? this.outsider(`${from.port.id} ${binding.kind}`, "binding", binding.kind, "")
        : this.outsider(`/${component}`, "host", component, "host service");
      this.line("wire", from.port, box, flow);
      return;
    }
    let to: End = { place, port: this.service(place.box, service) };
    while (to.place.outer && !holds(to.place.outer, from.place.outer)) {
      const [port] = this.promoters.get(to.port) ?? [];
      if (port === undefined) break;
      to = { place: to.place.outer, port };
    }
    this.line("wire", from.port, to.port, flow);
  }

  /** Of the composite's references that promote one, the one that is wired to `target`, or else the first. */
  private promoterTowards({ place, port }: End, target: Place | undefined): Port | undefined {
    const promoters = this.promoters.get(port) ?? [];
    const { component, outer } = place.outer ?? {};
    const leadsThere = ({ name }: Named) => {
      const neighbour = outer?.inner.get(name.split("/")[0] ?? "");
      return neighbour !== undefined && holds(neighbour, target);
    };
    const isWiredThere = ({ name }: Port) =>
      component?.references.some((each) => each.name === name && each.targets.some(leadsThere));
    return promoters.find(isWiredThere) ?? promoters[0];
  }

  /** With no name, the only one. */
  private service({ services }: Box, name = ""): Port {
    return this.port(services, name === "" && services.length === 1 ? (services[0] as Port).name : name);
  }

  /** A script has whatever members others name, so one that is missing is added. */
  private port(ports: Port[], name: string): Port {
    const port = ports.find((each) => each.name === name) ?? { id: this.newId(), name };
    if (!ports.includes(port)) ports.push(port);
    return port;
  }

  private outsider(key: unknown, kind: Box["kind"], name: string, detail: string): Box {
    const members = { services: [], references: [], properties: [], children: [] };
    const box = this.outside.get(key) ?? { id: this.newId(), kind, name, detail, ...members };
    this.outside.set(key, box);
    return box;
  }

  private line(kind: Line["kind"], from: Port | Box, to: Port | Box, flow?: Flow): void {
    const key = `${from.id} ${to.id}`;
    const line = this.lines.get(key) ?? { id: this.newId(), kind, from: from.id, to: to.id, flows: [] };
    this.lines.set(key, line);
    if (flow) line.flows.push(flow);
  }

  private newId(): string {
    return `n${++this.lastId}`;
  }
}
