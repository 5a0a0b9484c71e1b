/** How a value is met. It matters only to types that hold a handle or a stream. */
export interface Way {
  /** Whether the code that is being typed gives the value, rather than gets it. */
  readonly isSent: boolean;
  /** Whether calls and reads on what it gets here are awaited. */
  readonly isAsync: boolean;
  /** The same for what it gets as the arguments of a function of its own. */
  readonly isOwnAsync: boolean;
}

/** A result, as the host gets it. */
export const HOST: Way = { isSent: false, isAsync: true, isOwnAsync: true };

/** For the arguments of an operation or a handle whose result is met in this way. */
export const opposite = (way: Way): Way => ({
  ...way,
  isSent: !way.isSent,
  isAsync: way.isSent ? way.isOwnAsync : way.isAsync,
});

export const keyOfWay = ({ isSent, isAsync, isOwnAsync }: Way): string =>
  [isSent, isAsync, isOwnAsync].join();
