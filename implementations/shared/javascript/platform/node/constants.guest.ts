// Linux's numbers, whatever the host is.
import os from "unenv/node/os";

export { default as constants } from "unenv/node/constants";
export const osConstants = os.constants;
