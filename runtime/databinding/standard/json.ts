import type { DataBinding } from "../../spi.js";
import { bothWays } from "./edges.js";

export default { transformers: bothWays("value", "json", 30) } satisfies DataBinding;
