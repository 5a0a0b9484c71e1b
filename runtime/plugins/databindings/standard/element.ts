import type { DataBinding } from "../../../spi.js";
import { bothWays } from "../../shared/transformer-pairs.js";

export default { transformers: bothWays("value", "element", 30) } satisfies DataBinding;
