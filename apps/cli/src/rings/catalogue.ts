import { CarbonJumpRing } from "@ringside/carbon";
import { show } from "@ringside/core/extend";
import { type CatalogueEntry, STRATEGIES, STRATEGY_NAMES } from "@ringside/inputs";

export interface Strategy {
  readonly options: readonly string[];
  /** Other systems' hash libraries are loaded only when they are needed. */
  load(): Promise<CatalogueEntry["Ring"]>;
}

const CATALOGUE = new Map<string, Strategy>([
  ...STRATEGY_NAMES.map((name) => {
    const { options, Ring } = STRATEGIES[name];
    return [name, { options, load: async () => Ring }] as const;
  }),
  further("carbon-jump", ["dialect"], async () => CarbonJumpRing),
  further("ketama", ["dialect"], async () => (await import("@ringside/compat/ketama")).KetamaRing),
  further("kraken", ["hash"], async () => (await import("@ringside/compat/kraken")).KrakenRing),
  further("ringpop", ["points"], async () => (await import("@ringside/compat/ringpop")).RingpopRing),
  further("go-rendezvous", [], async () => (await import("@ringside/compat/go-rendezvous")).GoRendezvousRing),
  further(
    "rust-hash-ring",
    ["points"],
    async () => (await import("@ringside/compat/rust-hash-ring")).RustHashRing,
  ),
]);

/** The names, which are also those in snapshots. */
export const ALL_STRATEGIES = [...CATALOGUE.keys()];

export function strategyNamed(name: string): Strategy {
  const strategy = CATALOGUE.get(name);
  if (strategy !== undefined) return strategy;
  throw new Error(`The strategy ${show(name)} is unknown. There are ${ALL_STRATEGIES.join(", ")}.`);
}

function further(name: string, options: readonly string[], load: Strategy["load"]): [string, Strategy] {
  return [name, { options: ["replicas", ...options], load }];
}
