import type { Class } from "@babel/types";
import type { Field, RecordType, XmlPlace } from "../../../../runtime/spi.js";
import type { Diagnostics } from "../diagnostic.js";
import type { Evaluator } from "../introspection/evaluator.js";
import { misplaced, readMarks, type Mark } from "../introspection/marks.js";
import { membersOf } from "../introspection/members.js";
import type { ModuleScope } from "../introspection/module-scope.js";
import { XML_DECORATORS } from "../model.js";

const XML_NAME = /^[\p{L}_][\p{L}\p{M}\p{N}_.\-·]*$/u;
const NODES = new Map<string, XmlPlace["node"]>([
  ["XmlElement", "element"],
  ["XmlAttribute", "attribute"],
  ["XmlValue", "text"],
]);

/** Adds to the record of a class which class it is, and where its decorators place it in XML. */
export class ClassRecords {
  constructor(
    private readonly evaluator: Evaluator,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Inherited fields keep the places that their own class gave them. */
  async describe(record: RecordType, node: Class, scope: ModuleScope): Promise<RecordType> {
    const className = node.id?.name;
    const marks = await this.marksOf(node.decorators, scope);
    const onClass = (decorator: string) => marks.find((mark) => mark.decorator === decorator);
    for (const mark of marks) {
      if (NODES.has(mark.decorator)) misplaced(this.diagnostics, mark, "a class", "Put it on a field.");
    }
    const [namespace] = onClass("XmlNamespace")?.names ?? [];
    const own = await this.fieldMarks(node, scope, record);
    const fields = record.fields.map((field): Field => {
      const mark = own.get(field.name);
      if (mark === undefined && (namespace === undefined || !own.has(field.name))) return field;
      const place = NODES.get(mark?.decorator ?? "") ?? "element";
      const standard = place === "element" ? (namespace ?? "") : "";
      const name = this.nameIn(mark, field.name);
      return { ...field, xml: { node: place, name, namespace: mark?.namespace ?? standard } };
    });
    this.checkPlaces(fields, own);
    const root = onClass("XmlRootElement");
    const isReal =
      className !== undefined && !("declare" in node && node.declare) && !/\.d\.[cm]?ts$/.test(scope.path);
    return {
      ...record,
      fields,
      origin: isReal ? `${scope.path}#${className}` : undefined,
      element: root && {
        name: this.nameIn(root, className ?? "root"),
        namespace: root.namespace ?? namespace ?? "",
      },
    };
  }

  /** Has an entry for each member that the class itself declares. */
  private async fieldMarks(
    node: Class,
    scope: ModuleScope,
    { fields }: RecordType,
  ): Promise<Map<string, Mark | undefined>> {
    const own = new Map<string, Mark | undefined>();
    const names = new Set(fields.map(({ name }) => name));
    for (const member of await membersOf({ kind: "class", node, scope }, this.evaluator)) {
      for (const { name, decorators } of [member, ...member.parameters.filter(({ isField }) => isField)]) {
        const [mark, second] = await this.marksOf(decorators, scope);
        const isField = name !== undefined && names.has(name) && !member.isStatic;
        if (second)
          misplaced(this.diagnostics, second, "a field that has its place already", "Keep one decorator.");
        if (mark && !NODES.has(mark.decorator))
          misplaced(this.diagnostics, mark, "a member", "Put it on the class.");
        else if (isField) own.set(name, mark);
        else if (mark)
          misplaced(this.diagnostics, mark, `"${name ?? "#"}"`, "Put it on a public instance field.");
      }
    }
    return own;
  }

  private nameIn(mark: Mark | undefined, standard: string): string {
    const [name = standard] = mark?.names ?? [];
    if (mark && mark.decorator !== "XmlValue" && !XML_NAME.test(name)) {
      const remedy =
        "Use letters, digits, dots, hyphens and underscores. A namespace goes in its own option.";
      this.diagnostics.error(
        "InvalidDecorator",
        mark.place,
        `"${name}" is not a name that XML allows.`,
        remedy,
      );
    }
    return name;
  }

  private checkPlaces(fields: readonly Field[], marks: ReadonlyMap<string, Mark | undefined>): void {
    const taken = new Map<string, string>();
    const hasElements = fields.some(({ xml }) => (xml?.node ?? "element") === "element");
    for (const { name, xml = { node: "element", namespace: "", name } } of fields) {
      const key = xml.node === "text" ? xml.node : `${xml.node}{${xml.namespace}}${xml.name}`;
      const rival = taken.get(key);
      const mark = marks.get(name) ?? marks.get(rival ?? "");
      taken.set(key, name);
      if (mark && rival !== undefined) {
        const message = `"${rival}" and "${name}" would be the same ${xml.node} in XML.`;
        this.diagnostics.error("InvalidDecorator", mark.place, message, "Give each a place of its own.");
      } else if (mark && xml.node === "text" && hasElements) {
        misplaced(
          this.diagnostics,
          mark,
          "a class that has elements",
          "Mark its other fields @XmlAttribute.",
        );
      }
    }
  }

  private async marksOf(decorators: Parameters<typeof readMarks>[0], scope: ModuleScope): Promise<Mark[]> {
    const marks = await readMarks(decorators, scope, this.evaluator, this.diagnostics);
    return marks.filter(({ decorator }) => XML_DECORATORS.includes(decorator));
  }
}
