import { CarbonRing } from "@ringside/carbon";
import type { HashRing, NodeInput, RingSnapshot } from "@ringside/core";
import { RendezvousRing } from "@ringside/hrw";
import { JumpRing } from "@ringside/jump";
import { ModuloRing } from "@ringside/modulo";
import { VirtualNodeRing } from "@ringside/ring";

/** The five strategies, in the order that comparisons show them. */
export const STRATEGY_NAMES = ["hrw", "ring", "jump", "carbon", "modulo"] as const;

export type StrategyName = (typeof STRATEGY_NAMES)[number];

/** A strategy, for code that picks one by name. */
export interface CatalogueEntry {
  readonly className: string;
  readonly packageName: string;
  /** A few words for a menu or a help text. */
  readonly summary: string;
  /** The names of its options that are no functions. */
  readonly options: readonly string[];
  /** The class, which checks the options itself. */
  readonly Ring: {
    new (nodes?: Iterable<NodeInput<unknown>>, options?: object): HashRing;
    fromJSON(snapshot: RingSnapshot): HashRing;
  };
}

export const STRATEGIES: Readonly<Record<StrategyName, CatalogueEntry>> = {
  hrw: {
    className: "RendezvousRing",
    packageName: "@ringside/hrw",
    summary: "weighted rendezvous",
    options: ["replicas", "seed"],
    Ring: RendezvousRing,
  },
  ring: {
    className: "VirtualNodeRing",
    packageName: "@ringside/ring",
    summary: "virtual nodes on a ring",
    options: ["replicas", "points", "seed"],
    Ring: VirtualNodeRing,
  },
  jump: {
    className: "JumpRing",
    packageName: "@ringside/jump",
    summary: "Jump hash over numbered buckets",
    options: ["replicas"],
    Ring: JumpRing,
  },
  carbon: {
    className: "CarbonRing",
    packageName: "@ringside/carbon",
    summary: "Graphite's ring",
    options: ["replicas", "dialect", "hashType", "points", "diverseReplicas"],
    Ring: CarbonRing,
  },
  modulo: {
    className: "ModuloRing",
    packageName: "@ringside/modulo",
    summary: "the key's hash modulo the number of nodes",
    options: ["replicas"],
    Ring: ModuloRing,
  },
};
