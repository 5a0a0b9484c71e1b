// How each operation's messages look in XML: as a WSDL says, or else by Tuscany's defaults.
import {
  resolveType,
  type BoundEndpoint,
  type Contract,
  type DataType,
  type Fault,
  type Field,
  type NamedTypes,
  type Operation,
  type OperationOutline,
  type QName,
  type RecordType,
  type WsdlBinding,
  type WsdlBoundOperation,
} from "../../../spi.js";
import { escapeName } from "./xml.js";

/** A message as a record. With no wrapper, its fields are the children of the Body. */
export interface Message {
  readonly wrapper: QName | undefined;
  readonly type: RecordType;
  /** The fields that travel in the Header instead. */
  readonly headers: readonly QName[];
}

export interface PortFault extends Fault {
  readonly element: QName;
}

export interface PortOperation {
  readonly name: string;
  readonly action: string;
  readonly request: Message;
  /** Absent if it is one-way. */
  readonly response: Message | undefined;
  readonly faults: readonly PortFault[];
  /** The last field of the request is a list of further arguments. */
  readonly hasRest: boolean;
  /** The result is the whole record of the response, not its only field. */
  readonly isResultSpread: boolean;
}

export interface Port extends QName {
  readonly types: NamedTypes;
  /** Absent if there is no contract, so that any operation may be tried. */
  readonly operations: readonly PortOperation[] | undefined;
  readonly oneWay: readonly string[];
}

const ANY: DataType = { kind: "any" };
const UNTYPED: RecordType = { kind: "record", fields: [], rest: ANY };
const UNTYPED_FIELD: Field = { name: "return", type: ANY, isOptional: true };
/** How many arguments a WSDL offers where an untyped operation takes any number. Repeating one would make it a list. */
const SPARE_ARGUMENTS = 8;
/** WSDL's usual placeholder, for an interface that has no package. */
const NO_PACKAGE = "http://tempuri.org/";

const message = (wrapper: QName | undefined, fields: readonly Field[], headers: QName[] = []): Message => ({
  wrapper,
  type: { kind: "record", fields, isClosed: true },
  headers,
});

export const elementOf = ({ name, xml }: Field): QName => xml ?? { namespace: "", name: escapeName(name) };

/** "com.acme.Maths" is Maths in http://acme.com/. */
function defaultName(dotted: string): QName {
  const [name = "", ...packages] = dotted.split(/[./]/).reverse();
  const host = packages.filter(Boolean).map(encodeURIComponent).join(".");
  return { namespace: host ? `http://${host}/` : NO_PACKAGE, name: escapeName(name) };
}

function defaultFault({ name, type }: Fault, namespace: string, types: NamedTypes): PortFault {
  const shape = resolveType(type, types);
  const own = shape.kind === "record" ? shape.fields : [{ name: "detail", type, isOptional: true }];
  const fields = [...own, { name: "message", type: { kind: "string" } } as const];
  return {
    name,
    element: { namespace, name: escapeName(name) },
    type: {
      kind: "record",
      fields: fields.sort((one, other) => (one.name < other.name ? -1 : 1)),
      rest: shape.kind === "record" ? shape.rest : undefined,
    },
  };
}

function defaultOperation(operation: Operation, namespace: string, types: NamedTypes): PortOperation {
  const { name, parameters, rest, result } = operation;
  const fields = parameters.map((parameter, index): Field => ({ ...parameter, name: `arg${index}` }));
  if (rest) fields.push({ name: `arg${fields.length}`, type: { kind: "array", item: rest.type } });
  const wrapper = escapeName(name);
  const results = result ? [{ ...result, name: "return" }] : [];
  return {
    name,
    action: "",
    request: message({ namespace, name: wrapper }, fields),
    response: operation.isOneWay ? undefined : message({ namespace, name: `${wrapper}Response` }, results),
    faults: operation.faults.map((fault) => defaultFault(fault, namespace, types)),
    hasRest: rest !== undefined,
    isResultSpread: false,
  };
}

function describedOperation(
  { name, parameters, result, faults, isOneWay, xml }: Operation,
  bound: WsdlBoundOperation | undefined,
  portNamespace: string,
): PortOperation {
  const isResultSpread = xml?.isResultSpread === true;
  const results = isResultSpread ? (result?.type as RecordType).fields : result ? [result] : [];
  const namespace = bound?.namespace ?? portNamespace;
  const isRpc = xml?.style === "rpc" || (xml?.style === "bare" && bound?.style === "rpc");
  const [input, output] = isRpc
    ? [name, `${name}Response`].map((wrapper) => ({ namespace, name: wrapper }))
    : [xml?.input, xml?.output];
  const inHeader = parameters.filter(
    (each) => xml?.style !== "wrapped" && bound?.headerParts.includes(each.name),
  );
  return {
    name,
    action: bound ? (bound.action ?? "") : `urn:${name}`,
    request: message(input, parameters, inHeader.map(elementOf)),
    response: isOneWay ? undefined : message(output, results),
    faults: faults.map((fault) => ({
      ...fault,
      element: fault.element ?? { namespace: "", name: fault.name },
    })),
    hasRest: false,
    isResultSpread,
  };
}

/** `binding` is of the contract's port type. `fallbackName` names a port that has no contract. */
export function portOf(
  contract: Contract | undefined,
  binding: WsdlBinding | undefined,
  oneWay: readonly string[],
  fallbackName: string,
): Port {
  if (contract === undefined)
    return {
      namespace: NO_PACKAGE,
      name: escapeName(fallbackName),
      types: {},
      operations: undefined,
      oneWay,
    };
  const { name, namespace, types } = contract;
  if (namespace !== undefined) {
    const bound = new Map(binding?.operations.map((each) => [each.name, each]));
    const operations = contract.operations
      .filter((each) => binding === undefined || bound.has(each.name))
      .map((each) => describedOperation(each, bound.get(each.name), namespace));
    return { namespace, name, types, operations, oneWay };
  }
  const own = defaultName(name);
  const operations = contract.operations
    .map((each) => (oneWay.includes(each.name) ? { ...each, isOneWay: true } : each))
    .map((each) => defaultOperation(each, own.namespace, types));
  return { ...own, types, operations, oneWay };
}

/** An operation of a port that has no contract. What arrives on `side` may have any fields. */
export function untypedOperation(
  { oneWay }: Port,
  { name, namespace }: QName,
  side: BoundEndpoint["side"],
): PortOperation {
  const wrapper = (suffix: string) => ({ namespace, name: escapeName(name) + suffix });
  const open = (suffix: string): Message => ({ wrapper: wrapper(suffix), type: UNTYPED, headers: [] });
  const response = side === "service" ? message(wrapper("Response"), [UNTYPED_FIELD]) : open("Response");
  return {
    name,
    action: "",
    request: open(""),
    response: oneWay.includes(name) ? undefined : response,
    faults: [],
    hasRest: false,
    isResultSpread: false,
  };
}

/** What a WSDL can say of a port that has no contract: the names that its component gives. */
export function outlinedOperations(port: Port, outlines: readonly OperationOutline[]): PortOperation[] {
  return outlines.map(({ name, parameters, rest }) => {
    const length = (parameters?.length ?? 0) + (parameters && !rest ? 0 : SPARE_ARGUMENTS);
    const operation = {
      name,
      parameters: Array.from({ length }, () => UNTYPED_FIELD),
      result: UNTYPED_FIELD,
      faults: [],
      isOneWay: port.oneWay.includes(name),
    };
    return defaultOperation(operation, port.namespace, {});
  });
}
