/** What the host tells of a URL, in the order in which Node shows it. */
export const URL_FIELDS = [
  "href",
  "origin",
  "protocol",
  "username",
  "password",
  "host",
  "hostname",
  "port",
  "pathname",
  "search",
  "hash",
] as const;

export type UrlField = (typeof URL_FIELDS)[number];
export type UrlRecord = Record<UrlField, string>;
