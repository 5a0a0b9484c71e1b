import type { Monitor } from "pienza/spi";

/** Hears of every problem as it is found. */
export default {
  problem({ severity, messageId, line, message }) {
    console.error(`monitor: ${severity} ${messageId} at line ${line ?? 1}: ${message}`);
  },
} satisfies Monitor;
