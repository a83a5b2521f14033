import type { HashRing } from "@ringside/core";
import { applyChange, type Change } from "./change.js";
import { fairShares } from "./fair-shares.js";
import type { Replication } from "./holders.js";
import { Numbering } from "./numbering.js";
import { sum } from "./sum.js";

/** What all strategies share of one change. */
export interface Scenario {
  readonly change: Change;
  readonly numbering: Numbering;
  readonly leastFraction: number;
}

/** @param shares The fair shares of the roster's nodes. */
export function scenarioOf(
  roster: HashRing,
  shares: readonly number[],
  change: Change,
  replication: Replication,
): Scenario {
  const { nodes } = applyChange(roster, change);
  const numbering = new Numbering(roster.nodes, nodes);
  const after = fairShares(nodes, replication);
  const gains = after.map((share, i) => Math.max(0, share - (shares[numbering.numberOf(nodes[i].id)] ?? 0)));
  return { change, numbering, leastFraction: nodes.length === 0 ? 0 : sum(gains) / sum(after) };
}
