import type { Reporter } from "../../monitor/monitor.js";
import type { QName, XmlElement } from "../../xml/element.js";
import { ANY, type Contract, type Fault, type Field, type Operation, type RecordType } from "../contract.js";
import { attribute, childrenNamed, DescriptionFault, qualified, required } from "../xml-names.js";
import { SchemaReader, type Effort } from "../xsd/schema-reader.js";
import type { Definition, Definitions } from "./definitions.js";

const NO_FIELDS: RecordType = { kind: "record", fields: [] };

interface Part {
  readonly field: Field;
  /** Absent if the part has a type instead. */
  readonly element: QName | undefined;
}

const unsupported = (node: XmlElement, what: string, remedy: string) =>
  new DescriptionFault("UnsupportedWSDLConstruct", node.location, `${what}, which is not supported.`, remedy);

class PortTypeReader {
  readonly schemas: SchemaReader;
  private readonly messages = new Map<XmlElement, Part[]>();

  constructor(
    private readonly definitions: Definitions,
    monitor: Reporter,
    effort: Effort,
  ) {
    this.schemas = new SchemaReader(definitions.declarations, monitor, effort);
  }

  operation(node: XmlElement): Operation {
    const name = required(node, "name");
    const [input, output] = childrenNamed(node, "input", "output");
    if (input?.name !== "input")
      throw unsupported(
        node,
        `Operation "${name}" is a notification or a solicit-response`,
        "Put an <input> first.",
      );
    const request = this.parts(input);
    const reply = output ? this.parts(output) : [];
    const wrapped = request[0]?.element?.name === name ? this.unwrap(request) : undefined;
    const wrappedReply = output ? this.unwrap(reply) : NO_FIELDS;
    const isWrapped = wrapped !== undefined && wrappedReply !== undefined;
    const results = isWrapped ? wrappedReply.fields : reply.map(({ field }) => field);
    const isResultSpread = results.length > 1;
    const hasTypedPart = [...request, ...reply].some(({ element }) => element === undefined);
    return {
      name,
      parameters: isWrapped ? wrapped.fields : request.map(({ field }) => field),
      choices: isWrapped ? wrapped.choices : undefined,
      result: isResultSpread
        ? {
            name: "result",
            type: {
              kind: "record",
              fields: results,
              choices: isWrapped ? wrappedReply.choices : undefined,
              isClosed: true,
            },
          }
        : results[0],
      faults: childrenNamed(node, "fault").map((fault) => this.fault(fault)),
      isOneWay: output === undefined,
      xml: isWrapped
        ? { style: "wrapped", input: request[0]?.element, output: reply[0]?.element, isResultSpread }
        : { style: hasTypedPart ? "rpc" : "bare", isResultSpread },
    };
  }

  private fault(node: XmlElement): Fault {
    const [part] = this.parts(node);
    return { name: required(node, "name"), type: part?.field.type ?? ANY, element: part?.element };
  }

  private parts(use: XmlElement): Part[] {
    const { node } = this.definitions.referred("message", use, "message");
    const parts = this.messages.get(node) ?? childrenNamed(node, "part").map((part) => this.part(part));
    this.messages.set(node, parts);
    return parts;
  }

  private part(node: XmlElement): Part {
    const name = required(node, "name");
    const written = attribute(node, "element");
    if (written) {
      const element = qualified(node, written);
      return { field: { ...this.schemas.element(element, node), name }, element };
    }
    const type = this.schemas.type(qualified(node, required(node, "type")), node);
    return { field: { name, type, xml: { namespace: "", name, node: "element" } }, element: undefined };
  }

  /** A message's wrapper: its only part, an element that is not nillable and holds only elements. */
  private unwrap([part, second]: readonly Part[]): RecordType | undefined {
    if (part?.element === undefined || second) return undefined;
    const shape = this.schemas.shapeOf(part.field.type);
    if (shape.kind !== "record" || shape.rest) return undefined;
    return shape.fields.every(({ xml }) => xml?.node === "element") ? shape : undefined;
  }
}

export function readPortType(
  { name, node }: Definition,
  definitions: Definitions,
  monitor: Reporter,
  effort: Effort,
): Contract {
  const reader = new PortTypeReader(definitions, monitor, effort);
  const operations = new Map<string, Operation>();
  for (const child of childrenNamed(node, "operation")) {
    const operation = reader.operation(child);
    if (operations.has(operation.name))
      throw unsupported(
        child,
        `Operation "${operation.name}" is overloaded`,
        "Give each operation its own name.",
      );
    operations.set(operation.name, operation);
  }
  return { ...name, operations: [...operations.values()], types: reader.schemas.finish() };
}
