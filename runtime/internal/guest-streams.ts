// The two ends of a stream, for bundling into a sandbox. They are apart from guest.ts, since a bundler cannot leave them out.
export { PASSAGE } from "../core/wire/codec/passables.js";
export { END, PULL } from "../core/wire/handles/exportable.js";
export { Inflow } from "../core/wire/handles/inflow.js";
