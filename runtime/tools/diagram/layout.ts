import { createRequire } from "node:module";
import type { ELK, ElkNode, ElkPort, LayoutOptions } from "elkjs";
import { failure } from "../../core/errors/exceptions.js";
import { allBoxes, type Box, type Diagram, type Port } from "./diagram.js";
import { widthOf } from "./text.js";

export const FONT = { name: 14, small: 11 };
export const HEADER = 44;
export const ROW = 20;
export const INSET = 16;
export const CHEVRON = { width: 20, height: 14 };
export const GAUGE = { width: 100, height: 14 };

/** Past these, a layout is slow and nobody could read it. */
const MAX_BOXES = 300;
const MAX_LINES = 1000;

const SPACING = {
  "elk.spacing.nodeNode": "22",
  "elk.spacing.edgeNode": "14",
  "elk.spacing.edgeEdge": "9",
  "elk.spacing.portPort": "14",
  "elk.spacing.edgeLabel": "1",
  "elk.layered.spacing.nodeNodeBetweenLayers": "30",
  "elk.layered.spacing.edgeNodeBetweenLayers": "14",
  "elk.layered.spacing.edgeEdgeBetweenLayers": "9",
};

/** The tidiest placement takes a time that soars with the number of lines. */
const optionsFor = (lines: number): LayoutOptions =>
  lines <= 80
    ? { ...SPACING, "elk.layered.nodePlacement.strategy": "NETWORK_SIMPLEX" }
    : { ...SPACING, "elk.layered.thoroughness": "1" };

const widest = (texts: readonly string[], size: number) =>
  Math.max(0, ...texts.map((text) => widthOf(text, size)));
const namesOf = (ports: readonly Port[]) => ports.map(({ name }) => name);
const headingWidth = ({ name, detail, properties }: Box) =>
  Math.max(widthOf(name, FONT.name * 1.1), widthOf(detail, FONT.small), widest(properties, FONT.small) + 14);

/** A component's rows hold its ports' names. A lone service without one sits beside its heading. */
export function portRows({ services, references }: Box): number {
  return Math.max(services.length === 1 && services[0]?.name === "" ? 0 : services.length, references.length);
}

function leafNode(box: Box): ElkNode {
  const { id, kind, services, references, properties, detail } = box;
  const portsWidth = widest(namesOf(services), FONT.small) + widest(namesOf(references), FONT.small) + INSET;
  const width = Math.max(headingWidth(box), portsWidth, 56) + 2 * INSET;
  if (kind !== "component") return { id, width, height: detail === "" ? 32 : HEADER + 2 };
  const rows = portRows(box);
  const top = HEADER + properties.length * ROW;
  const side = (ports: readonly Port[], name: string, x: number) =>
    ports.map((port, row) => ({
      id: port.id,
      ...CHEVRON,
      x: x - CHEVRON.width / 2,
      y: (rows === 0 ? (HEADER + 4) / 2 : top + (row + 0.5) * ROW) - CHEVRON.height / 2,
      layoutOptions: { "elk.port.side": name, "elk.port.borderOffset": String(-CHEVRON.width / 2) },
    }));
  return {
    id,
    width,
    height: top + rows * ROW + 4,
    ports: [...side(services, "WEST", 0), ...side(references, "EAST", width)],
    layoutOptions: { "elk.portConstraints": "FIXED_POS" },
  };
}

function compositeNode(box: Box, options: LayoutOptions): ElkNode {
  const side = (ports: readonly Port[], name: string): ElkPort[] => {
    const width = widest(namesOf(ports), FONT.small) + 30;
    const layoutOptions = { "elk.port.side": name, "elk.port.borderOffset": String(-width / 2) };
    return ports.map(({ id }) => ({ id, width, height: 22, layoutOptions }));
  };
  const top = HEADER + box.properties.length * ROW + 8;
  const width = headingWidth(box) + 2 * INSET;
  return {
    id: box.id,
    width,
    height: top,
    children: box.children.map((child) => nodeOf(child, options)),
    ports: [...side(box.services, "WEST"), ...side(box.references, "EAST")],
    layoutOptions: {
      ...options,
      "elk.portConstraints": "FIXED_SIDE",
      "elk.padding": `[top=${top},left=${INSET},bottom=${INSET},right=${INSET}]`,
      "elk.nodeSize.constraints": "MINIMUM_SIZE",
      "elk.nodeSize.minimum": `(${width},${top})`,
    },
  };
}

const nodeOf = (box: Box, options: LayoutOptions): ElkNode =>
  box.kind === "composite" ? compositeNode(box, options) : leafNode(box);

/** Every coordinate is absolute. `hasGauges` leaves room beside each wire for its figures. */
export async function layOut({ boxes, lines }: Diagram, hasGauges: boolean): Promise<ElkNode> {
  const count = allBoxes(boxes).length - 1;
  if (count > MAX_BOXES || lines.length > MAX_LINES) {
    throw failure(
      "LIMIT_EXCEEDED",
      `A picture holds at most ${MAX_BOXES} boxes and ${MAX_LINES} lines, and this one has ${count} and ${lines.length}. ` +
        "Draw one of its composites, or use --format mermaid.",
    );
  }
  const options = optionsFor(lines.length);
  const Elk = createRequire(import.meta.url)("elkjs/lib/elk.bundled.js") as new () => ELK;
  return new Elk().layout({
    id: "page",
    children: boxes.map((box) => nodeOf(box, options)),
    edges: lines.map(({ id, from, to, flows }) => ({
      id,
      sources: [from],
      targets: [to],
      labels: hasGauges && flows.length > 0 ? [{ text: id, ...GAUGE }] : [],
    })),
    layoutOptions: {
      ...options,
      "elk.algorithm": "layered",
      "elk.direction": "RIGHT",
      "elk.hierarchyHandling": "INCLUDE_CHILDREN",
      "elk.json.shapeCoords": "ROOT",
      "elk.json.edgeCoords": "ROOT",
    },
  });
}
