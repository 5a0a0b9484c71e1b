const randomText = () => Math.random().toString(36).slice(2);

/** The sandbox has no `crypto`, but each instance's generator is seeded from it. */
export const randomId = (): string =>
  typeof crypto === "object" ? crypto.randomUUID() : randomText() + randomText();
