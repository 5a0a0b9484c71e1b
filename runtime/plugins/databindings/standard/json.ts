import type { DataBinding } from "../../../spi.js";
import { bothWays } from "../../shared/transformer-pairs.js";

export default { transformers: bothWays("value", "json", 30) } satisfies DataBinding;
