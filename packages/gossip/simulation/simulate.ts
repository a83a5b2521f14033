import { crash, loss, partition } from "./scenarios.js";

const SIZE = 100;
const rows: Record<string, object> = {};

for (let seed = 1; seed <= 10; seed++) {
  const lossy = await loss(seed, SIZE);
  const healed = await partition(seed, SIZE);
  rows[`seed ${seed}`] = {
    "crash known, s": (await crash(seed, SIZE)) / 1000,
    "5% loss: suspected": lossy.suspected,
    "5% loss: removed": lossy.removals.length,
    "partition merged, s": healed.mergeMs / 1000,
    "removed in merging": healed.removals.length,
  };
}
console.log(`Gossip among ${SIZE} simulated members.`);
console.table(rows);
