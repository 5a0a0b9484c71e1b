import type { Contribution } from "../contribution/contribution.js";
import type { Limits } from "../limits/limits.js";
import type { Reporter } from "../monitor/monitor.js";
import { tagOf, type QName, type XmlElement } from "../xml/element.js";
import type { Contract, Field, NamedTypes } from "./contract.js";
import {
  DescriptionFiles,
  targetNamespace,
  UnreadableFile,
  type DescriptionFile,
} from "./description-files.js";
import { Definitions } from "./wsdl/definitions.js";
import { readBinding, readService, type WsdlBinding, type WsdlService } from "./wsdl/endpoints.js";
import { readPortType } from "./wsdl/port-type.js";
import { attribute, DescriptionFault, keyOf, WSDL } from "./xml-names.js";
import { Declarations, isSchema } from "./xsd/declarations.js";
import { Effort, SchemaReader } from "./xsd/schema-reader.js";

/** A WSDL 1.1 file, with all that it imports. */
export interface Wsdl {
  readonly path: string;
  readonly namespace: string;
  readonly portTypes: readonly QName[];
  readonly bindings: readonly WsdlBinding[];
  readonly services: readonly WsdlService[];
  /** Undefined if it has no such port type, or after reporting why that cannot be read. */
  contract(portType: QName): Contract | undefined;
}

/** The global declarations of an XSD file, or of a WSDL file's schemas, with all that they import and include. */
export interface Schema {
  readonly elements: readonly Field[];
  /** A named type is "{namespace}name", and a global element's anonymous one "{namespace}<name>". */
  readonly types: NamedTypes;
}

export interface DescriptionSource {
  readonly contribution: Contribution;
  readonly monitor: Reporter;
  readonly limits: Limits;
  /** Undefined after reporting why it cannot be read. */
  readXml(path: string): XmlElement | undefined;
}

/** Reads a contribution's WSDL and XSD files. Each method gives undefined after reporting why it cannot. */
export class Descriptions {
  private readonly files: DescriptionFiles;
  private readonly monitor: Reporter;
  /** Each port type reads its types afresh, on the host's thread, so an untrusted contribution's count together. */
  private readonly sharedEffort: Effort | undefined;
  private readonly wsdls = new Map<string, Wsdl | undefined>();

  constructor(source: DescriptionSource) {
    this.files = new DescriptionFiles(
      source.contribution,
      (path) => source.readXml(path),
      source.limits.xmlSize,
    );
    this.monitor = source.monitor;
    this.sharedEffort = source.contribution.isTrusted ? undefined : new Effort();
  }

  /** The namespaces that the WSDL files mention. */
  get wsdlNamespaces(): string[] {
    return this.files.namespaces(".wsdl");
  }

  wsdl(path: string): Wsdl | undefined {
    if (!this.wsdls.has(path))
      this.wsdls.set(
        path,
        this.reporting(() => this.readWsdl(this.files.open(path))),
      );
    return this.wsdls.get(path);
  }

  /** The WSDL files whose target is `namespace`, those nearest to the file `near` first. */
  wsdlsFor(namespace: string, near: string): Wsdl[] | undefined {
    const wsdls = this.reporting(() => this.wsdlFiles(namespace, near))?.map(({ path }) => this.wsdl(path));
    return wsdls?.every((wsdl) => wsdl !== undefined) ? wsdls : undefined;
  }

  /** The paths that an import or include leads to: the file at its location, or else those for its namespace. */
  linked(link: XmlElement, from: string): string[] | undefined {
    return this.reporting(() => {
      const file = this.files.at(
        attribute(link, "schemaLocation") ?? attribute(link, "location"),
        link,
        from,
      );
      const namespace = attribute(link, "namespace");
      if (file || namespace === undefined) return file ? [file.path] : [];
      return (link.namespace === WSDL ? [".wsdl", ".xsd"] : [".xsd"])
        .flatMap((extension) => this.files.withNamespace(namespace, extension, from))
        .map(({ path }) => path);
    });
  }

  /** `path` is that of an XSD or a WSDL file. */
  schema(path: string): Schema | undefined {
    return this.reporting(() => {
      const file = this.files.open(path);
      if (isSchema(file.root)) return this.readSchema(new Declarations(this.files, [file]));
      if (file.root.name === "definitions")
        return this.readSchema(new Definitions(this.files, file).declarations);
      const remedy = 'Start it with <schema xmlns="http://www.w3.org/2001/XMLSchema">.';
      throw new DescriptionFault(
        "InvalidSchema",
        file.root.location,
        `${tagOf(file.root)} does not start a schema.`,
        remedy,
      );
    });
  }

  /** Where none has the namespace, a file that is empty or damaged is likely the one that was meant. */
  private wsdlFiles(namespace: string, near: string): DescriptionFile[] {
    const files = this.files.withNamespace(namespace, ".wsdl", near);
    if (files.length > 0) return files;
    const [unusable] = this.files.withoutNamespace(".wsdl");
    if (unusable === undefined) return [];
    throw new DescriptionFault(
      "InvalidWSDL",
      unusable.root.location,
      `No WSDL file has the target namespace "${namespace}", and this one has none.`,
      `Start it with <definitions xmlns="${WSDL}" targetNamespace="${namespace}">.`,
    );
  }

  private readSchema(declarations: Declarations): Schema {
    const reader = new SchemaReader(declarations, this.monitor, this.sharedEffort ?? new Effort());
    for (const { name, node } of declarations.all("type")) reader.type(name, node);
    const elements = declarations.all("element").map(({ name, node }) => reader.element(name, node));
    return { elements, types: reader.finish() };
  }

  private readWsdl(file: DescriptionFile): Wsdl {
    const definitions = new Definitions(this.files, file);
    const contracts = new Map<string, Contract | undefined>();
    return {
      path: file.path,
      namespace: targetNamespace(file.root),
      portTypes: definitions.all("portType").map(({ name }) => name),
      bindings: definitions.all("binding").map(readBinding),
      services: definitions.all("service").map(readService),
      contract: (name) => {
        const portType = definitions.get("portType", name);
        if (portType && !contracts.has(keyOf(name)))
          contracts.set(
            keyOf(name),
            this.reporting(() =>
              readPortType(portType, definitions, this.monitor, this.sharedEffort ?? new Effort()),
            ),
          );
        return contracts.get(keyOf(name));
      },
    };
  }

  private reporting<Result>(read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (error instanceof DescriptionFault)
        this.monitor.error(error.messageId, error.location, error.message, error.remedy, error);
      else if (!(error instanceof UnreadableFile)) throw error;
      return undefined;
    }
  }
}
