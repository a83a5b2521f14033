import type { HashRing } from "@ringside/core";
import { show } from "@ringside/core/extend";
import type { NodeSpec } from "@ringside/inputs";
import type { NodeSource } from "../options/nodes.js";
import { checkSettings, flagOf, type Settings, settingsFor } from "../options/settings.js";
import { ALL_STRATEGIES, strategyNamed } from "./catalogue.js";

/** What a file says about its own ring. */
export interface Implied {
  readonly strategy?: string;
  readonly settings?: object;
}

export function impliedBy({ snapshot, carbon }: NodeSource): Implied {
  if (snapshot !== undefined) return { strategy: snapshot.strategy, settings: snapshot.options };
  if (carbon === undefined) return {};
  return { strategy: "carbon", settings: Object.keys(carbon).length > 0 ? carbon : undefined };
}

/** The ring that the nodes and flags describe. Flags override a carbon.conf, but of a snapshot only `replicas`. */
export async function buildRing(
  source: NodeSource,
  named: string | undefined,
  given: Settings,
): Promise<HashRing> {
  const strategy = named ?? impliedBy(source).strategy;
  if (strategy === undefined)
    throw new Error(`Name a strategy with --strategy: ${ALL_STRATEGIES.join(", ")}.`);
  const { snapshot, restored } = source;
  if (snapshot !== undefined && snapshot.strategy !== strategy) {
    throw new Error(
      `The snapshot is of strategy ${snapshot.strategy}, not ${strategy}. It needs no strategy named.`,
    );
  }
  checkSettings(given, [strategy]);
  const Ring = await strategyNamed(strategy).load();
  if (snapshot === undefined) {
    return new Ring(nodesFor(strategy, source), { ...settingsFor(strategy, source.carbon), ...given });
  }
  for (const [name, value] of Object.entries(given)) {
    if (name === "replicas" || value === snapshot.options[name]) continue;
    throw new Error(
      `The snapshot has ${name} ${show(snapshot.options[name])}, which ${flagOf(name)} cannot change.`,
    );
  }
  if (restored && restored.replicas === (given.replicas ?? restored.replicas)) return restored;
  return Ring.fromJSON({ ...snapshot, options: { ...snapshot.options, ...given } });
}

/** How JSON output names a ring. */
export function describeRing(ring: HashRing): { strategy: string; options: Settings; checksum: string } {
  const { strategy, options } = ring.toJSON();
  return { strategy, options, checksum: ring.checksum() };
}

/** The nodes, with the further field that the strategy knows. */
function nodesFor(strategy: string, { nodes, entries }: NodeSource): NodeSpec[] {
  if (strategy === "jump") return entries.map(({ address: _address, ...entry }) => entry);
  if (strategy === "ringpop") return entries.flatMap(({ vacant, ...entry }) => (vacant ? [] : entry));
  return nodes;
}
