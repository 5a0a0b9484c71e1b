import type { Contribution } from "../contribution/contribution.js";

/** The files of a package or a contribution that brings extensions. */
export type Files = Pick<Contribution, "directory" | "list" | "has" | "read" | "display">;
