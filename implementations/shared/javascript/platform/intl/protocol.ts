// An Intl object in a sandbox is only the name of its class and its settings. The host does all of its work.

export type Options = Record<string, string | number | boolean | null>;

/** `[locales, options]` as JSON, which is quick to copy and serves as a key. */
export type Settings = string;

/** One of the host's Intl classes. */
export interface ClassShape {
  /** The options that its constructor reads. */
  readonly options: string[];
  /** With the number of parameters of each. */
  readonly methods: [name: string, length: number][];
  readonly getters: string[];
}

export type Segment = [index: number, length: number, isWordLike: boolean | undefined];
