export const add = (a, b) => a + b;
export const echo = (value) => value;
