/** How to reach the NATS server. */
export interface NatsOptions {
  /** One URL, or several with commas between. `tls://` demands TLS; `user:password@` or `token@` logs in. */
  readonly nats?: string | undefined;
  /** The path of a credentials file. */
  readonly natsCreds?: string | undefined;
  /** Paths of PEM files: the server's authority, and this node's own certificate and key. */
  readonly natsCa?: string | undefined;
  readonly natsCert?: string | undefined;
  readonly natsKey?: string | undefined;
}

export interface DistributionOptions extends NatsOptions {
  /** The components that this node runs. Default: all. */
  readonly components?: readonly string[] | undefined;
  /** Nodes hear each other only within one domain. Default: the composite's qualified name. */
  readonly domain?: string | undefined;
}
