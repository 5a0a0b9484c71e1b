// In an interface, these say what `number` and `string` cannot. The wire holds values to them.

/** A whole number of 32 bits. */
export type Int = number;

/** A whole number of 64 bits. It arrives as a number where that is exact, and otherwise as a bigint. */
export type Long = number | bigint;

/** A number that reaches Python and Ruby as a float, even when it is whole. */
export type Double = number;

/** Exact digits, such as "19.90". It reaches Python as a Decimal. */
export type Decimal = string;
