// What the compiler writes into a bundle for its loader, which is loader.guest.ts.

/** The loader's name within a bundle. */
export const LOADER = "__pienzaModules";

/** Before a specifier, it makes the key of a link for `import()`, which has conditions of its own. */
export const FOR_IMPORT = "import ";

export interface Failure {
  readonly message: string;
  /** The file is there, but does not parse. */
  readonly isSyntax?: boolean;
}

/** A file's name, a built-in's with "node:", false for a module that is turned off, or why there is none. */
export type Link = string | false | Failure;

export type Script = (this: unknown, ...args: unknown[]) => unknown;

/** Where a file's specifiers lead, and its code if it is CommonJS or JSON. */
export type Entry = readonly [links: Readonly<Record<string, Link>>, script?: Script | string];

/** By file name. */
export type Table = Readonly<Record<string, Entry>>;

/** What a bundle has outside a sandbox. */
export interface Native {
  /** Node's, for the component's own file. */
  readonly require: NodeJS.Require;
  readonly isOnDisk: boolean;
  /** What the bundle's code has in place of the globals of the same names. */
  readonly globals: Readonly<Record<string, unknown>>;
}

export const PARAMETERS = ["exports", "require", "module", "__filename", "__dirname"];

export const NEEDS_NODE = "needs Node, which a sandbox does not have.";
