import { RINGSIDE } from "../contenders.js";
import { asciiKeys, nodeIds } from "../inputs.js";
import { BATCH, lookups, measure, type Task } from "../measure.js";
import { allocatedBytes } from "../memory.js";
import { KEY_SETS } from "./get-node.js";

const BATCHES = 16;

/**
 * The bytes and nanoseconds of a lookup of an ASCII key, at their worst: every ring is live and has seen every
 * kind of key, so V8 can specialise the shared code for none of them.
 */
export async function allocation(nodes: number): Promise<Map<string, number>> {
  const keys = asciiKeys();
  const mixed = Object.values(KEY_SETS).flatMap(({ make }) => make().slice(0, BATCH) as never[]);
  const tasks = new Map<string, Task>();
  for (const [name, { build }] of Object.entries(RINGSIDE)) {
    const lookup = build(nodeIds(nodes));
    for (const key of mixed) lookup(key);
    tasks.set(name, await lookups(keys as never[], lookup));
  }
  const figures = measure(tasks);
  for (const [name, { run }] of tasks) {
    const bytes = allocatedBytes(() => {
      for (let i = 0; i < BATCHES; i++) run();
    });
    figures.set(`${name} bytes`, bytes / (BATCHES * BATCH));
  }
  return figures;
}
