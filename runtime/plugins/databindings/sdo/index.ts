import type { DataBinding } from "../../../spi.js";
import { bothWays } from "../../shared/transformer-pairs.js";

const module = new URL("./transformers.js", import.meta.url);

export default {
  languages: ["TypeScript", "Spring", "JavaScript", "Python", "Ruby"],
  // The edges to XML weigh less than the ways through `value`, which would lose an imported type.
  transformers: [
    ...bothWays("sdo", "value", 15, module),
    ...bothWays("sdo", "element", 30, module),
    ...bothWays("sdo", "xml", 40, module),
  ],
} satisfies DataBinding;
