const CONTROL = /(?![\t\n])[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu;

/** Text from a contribution must not drive the terminal that shows it. Keeps the text's length. */
export const printable = (text: string): string => text.replace(CONTROL, "\uFFFD");
