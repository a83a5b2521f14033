import { CarbonRing } from "@ringside/carbon";
import { RendezvousRing } from "@ringside/hrw";
import { JumpRing } from "@ringside/jump";
import { ModuloRing } from "@ringside/modulo";
import { VirtualNodeRing } from "@ringside/ring";
import type { RingClass } from "@ringside/testkit";

export const STRATEGIES = Object.entries({
  RendezvousRing,
  VirtualNodeRing,
  JumpRing,
  CarbonRing,
  ModuloRing,
}) as [string, RingClass][];

export const IDS = ["a", "b", "c", "d", "__proto__"];
export const SEEDED = { seed: 6, numRuns: 100 };
