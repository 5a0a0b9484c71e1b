// Attributes alone style the picture, so that it looks the same in a README and under a strict content policy.
import type { ElkExtendedEdge, ElkNode, ElkShape } from "elkjs";
import { allBoxes, type Box, type Diagram, type Line, type Port } from "./diagram.js";
import { CHEVRON, FONT, HEADER, INSET, layOut, ROW } from "./layout.js";
import { fit, shorten, widthOf } from "./text.js";

type Attributes = Readonly<Record<string, string | number | undefined>>;
type Frame = Readonly<Record<"x" | "y" | "width" | "height", number>>;

const INK = "#1c2733";
const MUTED = "#526070";
const SERVICE = { fill: "#bbe5b3", stroke: "#3f8a3a" };
const REFERENCE = { fill: "#dcc6f0", stroke: "#7d4fb0" };
const PROPERTY = { fill: "#ffe680", stroke: "#b08d00" };
const PROMOTION = { "stroke-dasharray": "5 3" };
const BOXES = {
  sandbox: { fill: "#dcebfb", stroke: "#2563a8", "stroke-width": 2.5 },
  worker: { fill: "#dcebfb", stroke: "#5b8fc7" },
  inline: { fill: "#dcebfb", stroke: "#5b8fc7", "stroke-dasharray": "2 2" },
  component: { fill: "#e9edf1", stroke: "#8795a4" },
  composite: { fill: "#6d9bd1", "fill-opacity": 0.08, stroke: "#9db4cf" },
  binding: { fill: "#fdebd7", stroke: "#c47a26" },
  host: { fill: "#f1f3f5", stroke: "#8795a4" },
};
const LEGEND_HEIGHT = 26;
const CORNER = 6;

const round = (number: number) => Math.round(number * 10) / 10;
const escape = (text: string) => fit(text).replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** `content` is markup. */
function tag(name: string, attributes: Attributes, content?: string): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${typeof value === "number" ? round(value) : escape(value)}"`,
  );
  return `<${name}${written.join("")}${content === undefined ? "/>" : `>${content}</${name}>`}`;
}

/** `y` is the middle of the line. */
function text(words: string, x: number, y: number, attributes: Attributes = {}): string {
  return words === "" ? "" : tag("text", { x, y: y + 4, ...attributes }, escape(shorten(words)));
}

function chevron({ x, y, width, height }: Frame, colours: Attributes): string {
  const tip = height * 0.4;
  const body = round(width - tip);
  const [dx, dy] = [round(tip), round(height / 2)];
  const d = `M${round(x)} ${round(y)}h${body}l${dx} ${dy}l${-dx} ${dy}h${-body}l${dx} ${-dy}z`;
  return tag("path", { d, ...colours });
}

const propertyMark = (x: number, y: number) =>
  tag("rect", { x, y: y - 5, width: 10, height: 10, ...PROPERTY });
const frameOf = ({ x = 0, y = 0, width = 0, height = 0 }: ElkShape): Frame => ({ x, y, width, height });

function drawBox(box: Box, frames: ReadonlyMap<string, Frame>): string {
  const { kind, name, detail, uri, mode, properties } = box;
  const frame = frames.get(box.id) as Frame;
  const left = frame.x + INSET;
  const isOutside = kind === "binding" || kind === "host";
  const parts = [
    tag("title", {}, escape(uri ?? name)),
    tag("rect", { ...frame, rx: isOutside ? 16 : 9, ...BOXES[mode ?? kind] }),
    text(name, left, frame.y + 16, { "font-size": FONT.name, "font-weight": "bold" }),
    text(detail, left, frame.y + 33, { fill: MUTED }),
    ...properties.flatMap((property, row) => {
      const y = frame.y + HEADER + (row + 0.5) * ROW;
      return [propertyMark(left, y), text(property, left + 14, y)];
    }),
  ];
  return tag("g", { "data-component": kind === "component" ? uri : undefined }, parts.join(""));
}

function drawPorts({ kind, services, references }: Box, frames: ReadonlyMap<string, Frame>): string[] {
  const draw = ({ id, name }: Port, isService: boolean) => {
    const frame = frames.get(id) as Frame;
    const y = frame.y + frame.height / 2;
    const beside = isService
      ? text(name, frame.x + frame.width + 5, y)
      : text(name, frame.x - 3, y, { "text-anchor": "end" });
    const within = text(name, frame.x + frame.width / 2 + 2, y, { "text-anchor": "middle" });
    return chevron(frame, isService ? SERVICE : REFERENCE) + (kind === "composite" ? within : beside);
  };
  return [...services.map((port) => draw(port, true)), ...references.map((port) => draw(port, false))];
}

/** Rounded corners tell a bend from a crossing. */
function pathOf({ sections = [] }: ElkExtendedEdge, reach: number): string {
  const points = sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [
    startPoint,
    ...bendPoints,
    endPoint,
  ]);
  const steps = points.map((point, index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    const at = `${round(point.x)} ${round(point.y)}`;
    if (before === undefined) return `M${at}`;
    if (after === undefined) return `L${at}h${reach}`;
    const towards = ({ x, y }: typeof point) => {
      const share = Math.min(0.5, CORNER / Math.hypot(x - point.x, y - point.y));
      return `${round(point.x + (x - point.x) * share)} ${round(point.y + (y - point.y) * share)}`;
    };
    return `L${towards(before)}Q${at} ${towards(after)}`;
  });
  return steps.join("");
}

function drawLine({ id, kind }: Line, edge: ElkExtendedEdge, endsInNotch: boolean): string {
  const d = pathOf(edge, endsInNotch ? 9 : 0);
  const path = tag("path", {
    d,
    fill: "none",
    stroke: MUTED,
    "stroke-width": 1.3,
    ...(kind === "promotion" && PROMOTION),
  });
  const gauges = (edge.labels ?? [])
    .map(frameOf)
    .map(({ x, y, width, height }) =>
      tag("text", { x: x + width / 2, y: y + height - 3, "text-anchor": "middle" }, ""),
    );
  return tag("g", { "data-line": id }, path + gauges.join(""));
}

/** Explains only the marks that the picture has. */
function drawLegend(
  boxes: readonly Box[],
  lines: readonly Line[],
  y: number,
): { markup: string; width: number } {
  const port = (colours: Attributes) => (x: number) => chevron({ x, y: y - 7, ...CHEVRON }, colours);
  const stroke = (dashes: Attributes) => (x: number) =>
    tag("path", { d: `M${x} ${round(y)}h20`, stroke: MUTED, ...dashes });
  const entries: [string, boolean, (x: number) => string][] = [
    ["service", true, port(SERVICE)],
    ["reference", boxes.some(({ references }) => references.length > 0), port(REFERENCE)],
    ["property", boxes.some(({ properties }) => properties.length > 0), (x) => propertyMark(x + 10, y)],
    ["wire", lines.some(({ kind }) => kind === "wire"), stroke({})],
    ["promotion", lines.some(({ kind }) => kind === "promotion"), stroke(PROMOTION)],
    [
      "sandbox",
      boxes.some(({ mode }) => mode === "sandbox"),
      (x) => tag("rect", { x, y: y - 6, width: 20, height: 12, rx: 3, ...BOXES.sandbox }),
    ],
  ];
  let [markup, width] = ["", INSET];
  for (const [name, , mark] of entries.filter(([, isUsed]) => isUsed)) {
    markup += mark(width) + text(name, width + 26, y, { fill: MUTED });
    width += 40 + widthOf(name, FONT.small);
  }
  return { markup, width };
}

const shapesIn = ({ children = [], ports = [] }: ElkNode): ElkShape[] => [
  ...ports,
  ...children,
  ...children.flatMap(shapesIn),
];

/** With `hasGauges`, each wire has an empty text for its figures. Rejects with LIMIT_EXCEEDED if it is too large. */
export async function toSvg(diagram: Diagram, hasGauges = false): Promise<string> {
  const page = await layOut(diagram, hasGauges);
  const frames = new Map(shapesIn(page).map((shape) => [shape.id ?? "", frameOf(shape)]));
  const edges = new Map(page.edges?.map((edge) => [edge.id, edge]));
  const boxes = allBoxes(diagram.boxes);
  const boxIds = new Set(boxes.map(({ id }) => id));
  const height = Math.ceil(frameOf(page).height + LEGEND_HEIGHT);
  const legend = drawLegend(boxes, diagram.lines, height - LEGEND_HEIGHT / 2 - 3);
  const width = Math.ceil(Math.max(frameOf(page).width, legend.width));
  const parts = [
    tag("title", {}, escape(diagram.boxes[0]?.name ?? "")),
    tag("rect", { width, height, rx: 8, fill: "#fff" }),
    ...boxes.map((box) => drawBox(box, frames)),
    ...diagram.lines.map((line) =>
      drawLine(line, edges.get(line.id) as ElkExtendedEdge, !boxIds.has(line.to)),
    ),
    ...boxes.flatMap((box) => drawPorts(box, frames)),
    legend.markup,
  ];
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "font-family": "Helvetica, Arial, sans-serif",
    "font-size": FONT.small,
    fill: INK,
  };
  return tag("svg", attributes, `\n${parts.join("\n")}\n`);
}
