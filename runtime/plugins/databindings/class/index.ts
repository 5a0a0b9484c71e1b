import type { DataBinding } from "../../../spi.js";
import { bothWays } from "../../shared/transformer-pairs.js";

export default {
  languages: ["TypeScript", "Spring", "JavaScript", "Python", "Ruby"],
  transformers: bothWays("class", "value", 10, new URL("./transformers.js", import.meta.url)),
} satisfies DataBinding;
