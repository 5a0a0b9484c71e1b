import type { DataBinding } from "../../../spi.js";
import { bothWays } from "../../shared/transformer-pairs.js";

export default {
  transformers: [...bothWays("value", "xml", 45), ...bothWays("element", "xml", 20)],
} satisfies DataBinding;
