import { allBoxes, type Box, type Diagram, type Line } from "./diagram.js";
import { fit } from "./text.js";

/** Mermaid reads markup and Markdown even between quotes, so all but plain characters become its entity codes. */
const escape = (text: string) =>
  fit(text).replace(/[^\p{L}\p{N} .,/·×-]/gu, (character) => `#${character.codePointAt(0) ?? 0};`);

const CLASSES = [
  "classDef service fill:#bbe5b3,stroke:#3f8a3a,color:#1c2733",
  "classDef reference fill:#dcc6f0,stroke:#7d4fb0,color:#1c2733",
];

function declare(box: Box): string[] {
  const { id, kind, name, detail, services, references, properties, children } = box;
  const rows = [name, detail, ...properties.map((property) => `▪ ${property}`)].filter(Boolean).map(escape);
  if (kind === "component") return [`${id}("${rows.join("<br>")}")`];
  if (kind !== "composite") return [`${id}(["${rows.join("<br>")}"])`];
  const inside = [
    ...services.map((port) => `${port.id}>"${escape(port.name)}"]:::service`),
    ...children.flatMap(declare),
    ...references.map((port) => `${port.id}>"${escape(port.name)}"]:::reference`),
  ];
  return [`subgraph ${id}["${rows.join(" · ")}"]`, ...inside.map((row) => `  ${row}`), "end"];
}

/** Mermaid has no ports, so a component's own label the lines that meet them. */
export function toMermaid({ boxes, lines }: Diagram): string {
  const ports = new Map(
    allBoxes(boxes)
      .filter(({ kind }) => kind === "component")
      .flatMap(({ id, services, references }) =>
        [...services, ...references].map((port) => [port.id, { box: id, name: port.name }] as const),
      ),
  );
  const connect = ({ kind, from, to }: Line) => {
    const [source, target] = [ports.get(from), ports.get(to)];
    const label = [source?.name ?? "", target?.name ?? ""].filter(Boolean).map(escape).join(" → ");
    return `${source?.box ?? from} ${kind === "wire" ? "-->" : "-.->"}${label && `|"${label}"|`} ${target?.box ?? to}`;
  };
  const rows = [...boxes.flatMap(declare), ...lines.map(connect), ...CLASSES];
  return ["flowchart LR", ...rows.map((row) => `  ${row}`)].join("\n");
}
