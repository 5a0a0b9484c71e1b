// What `pienza add` asks of a language. It is not public.

export interface PackageRequest {
  /** The contribution's root. */
  readonly root: string;
  readonly packages: readonly string[];
  readonly requirementFiles: readonly string[];
  readonly upgrade: boolean;
  readonly allowsPreReleases: boolean;
  /** Packages that the user says work without their native code. */
  readonly pure: readonly string[];
  readonly installer: "pip" | "uv" | undefined;
  readonly signal: AbortSignal;
}

export interface PackageReport {
  /** One line for each package that was asked for or changed. */
  readonly lines: readonly string[];
  readonly warnings: readonly string[];
}

/** Rejects with an error that names cause and remedy, and has then changed nothing. */
export type PackageAdder = (request: PackageRequest) => Promise<PackageReport>;
