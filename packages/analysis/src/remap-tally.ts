import { type HashRing, type Key, RingsideError } from "@ringside/core";
import { applyChange } from "./change.js";
import type { Remapping } from "./comparison.js";
import { Handover } from "./handover.js";
import { type Holders, holdersIn, type Replication } from "./holders.js";
import { PairTotals } from "./pair-totals.js";
import type { Scenario } from "./scenario.js";

/** Modulo moves keys between nearly all pairs of nodes, which at 10,000 nodes would fill the memory. */
const MAX_PAIRS = 20_000;

/** Counts what one change moves in one strategy. */
export class RemapTally {
  private readonly scenario: Scenario;
  private readonly lookUp: (keys: readonly Key[]) => Holders;
  private readonly handover: Handover;
  private pairs: PairTotals | undefined;
  private copies = 0;
  private moved = 0;
  private betweenUnchanged = 0;

  constructor(ring: HashRing, scenario: Scenario, replication: Replication) {
    const changed = applyChange(ring, scenario.change);
    if (changed.size === 0) throw new RingsideError("EMPTY_RING", "No node would be left to take the keys.");
    this.scenario = scenario;
    this.lookUp = holdersIn(changed, scenario.numbering, replication);
    this.handover = new Handover(scenario.numbering);
    this.pairs = new PairTotals(scenario.numbering.ids);
  }

  add(keys: readonly Key[], before: Holders): void {
    const { handover } = this;
    const after = this.lookUp(keys);
    for (let at = 0; at < after.cells.length; at++) if (after.cells[at] >= 0) this.copies++;
    for (let row = 0; row < keys.length; row++) {
      if (!handover.find(before, after, row)) continue;
      this.moved += handover.gainedCount;
      for (let n = 0; n < handover.gainedCount; n++)
        if (handover.isBetweenUnchanged(n)) this.betweenUnchanged++;
      this.pairs?.add(handover);
    }
    if (this.pairs && this.pairs.size > MAX_PAIRS) this.pairs = undefined;
  }

  result(): Remapping {
    return {
      name: this.scenario.change.name,
      moved: this.moved,
      movedFraction: this.moved / Math.max(this.copies, 1),
      leastFraction: this.scenario.leastFraction,
      movedBetweenUnchanged: this.betweenUnchanged,
      transfers: this.pairs?.list() ?? null,
    };
  }
}
