import { XmlFault } from "./fault.js";

const BYTES_A_NODE = 32;
const NODES_ALWAYS_ALLOWED = 2 ** 19;

/** Caps elements and attributes, which cost far more time and memory than the few bytes that spell them. */
export class NodeBudget {
  private spent = 0;

  constructor(
    private readonly most: number,
    private readonly remedy: string,
  ) {}

  static forFile(xmlSize: number): NodeBudget {
    const most = Math.max(NODES_ALWAYS_ALLOWED, Math.floor(xmlSize / BYTES_A_NODE));
    return new NodeBudget(most, "Split the file, or raise limits.xmlSize.");
  }

  spend(offset: number): void {
    if (++this.spent <= this.most) return;
    throw new XmlFault(
      offset,
      `The XML passes the limit of ${this.most} elements and attributes.`,
      this.remedy,
    );
  }
}
