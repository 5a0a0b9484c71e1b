export { STOP_SIGNALS } from "../core/util/signals.js";
