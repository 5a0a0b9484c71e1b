import type { Lives, Outage } from "../../wire/calls/switchboard.js";
import type { Death, ThreadProfile } from "../launcher.js";
import type { Notice } from "../protocol.js";

/** The content of shared buffers, by a name that both processes give them. */
export type Snapshots = readonly (readonly [key: string, cells: Float64Array])[];

export type Frames = readonly (readonly [link: number, frame: Uint8Array])[];

export type RelayedNotice = Exclude<Notice, { kind: "link" }>;

type Common =
  | { readonly kind: "frames"; readonly frames: Frames }
  | { readonly kind: "mirror"; readonly snapshots: Snapshots }
  | { readonly kind: "control"; readonly message: unknown };

export type ToChild =
  | Common
  | { readonly kind: "launch"; readonly thread: number; readonly profile: ThreadProfile }
  | {
      readonly kind: "link";
      readonly thread: number;
      readonly link: number | undefined;
      readonly outage: Outage;
      readonly lives: Lives;
    }
  | { readonly kind: "notice"; readonly notice: RelayedNotice; readonly snapshots: Snapshots };

export type ToParent =
  | Common
  | { readonly kind: "heap"; readonly bytes: number }
  | { readonly kind: "removed"; readonly component: number }
  | { readonly kind: "death"; readonly death: Death };
