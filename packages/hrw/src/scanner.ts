import type { Kernel } from "./kernel.js";
import { draw, toUnit } from "./score.js";
import type { ScoreTable } from "./score-table.js";

/** How one of the kernel's functions wants its table, and how to call it. */
export interface Scanner {
  /** A value for each node, column by column. */
  readonly columns: readonly Int32Array[];
  /** The value of the last column that takes a node out of the running. */
  readonly blank: number;
  /** The best node that is not blanked, or -1 when the kernel cannot be sure of it. */
  readonly scan: (start: number, end: number, keyHash: number) => number;
}

const INFINITY_BITS = 0x7f800000;
/** Keeps a floor within the range of a 32-bit float. Lowering it leaves it a floor. */
const MAX_INVERSE_WEIGHT = 1e15;
/** The unit of the kernel's floors, with a margin far above the rounding of 32-bit floats. */
const FLOOR_SCALE = 2 ** 63 * (1 + 1e-5);

export function scannerFor(kernel: Kernel, { salts, multipliers, weights }: ScoreTable): Scanner {
  if (weights === undefined) return { columns: [salts, multipliers], blank: 0, scan: kernel.highestDraw };

  const heaviest = weights.reduce((a, b) => Math.max(a, b));
  const inverses = weights.map((weight) => heaviest / weight);
  const rounded = new Float32Array(inverses.map((inverse) => Math.min(inverse, MAX_INVERSE_WEIGHT)));
  return {
    columns: [salts, multipliers, new Int32Array(rounded.buffer)],
    blank: INFINITY_BITS,
    scan(start, end, keyHash) {
      const node = kernel.lowestFloor(start, end, keyHash);
      const u = toUnit(draw(keyHash, salts[node], multipliers[node]));
      const t = 1 - u;
      // -ln(u) <= t + t^2/2 + t^3/(3u). If even that ceiling is below every other node's floor, the node has
      // won. Both sides are multiplied by u, to spare a division.
      const ceiling = t * (u + t * (u / 2 + t * (1 / 3))) * inverses[node] * FLOOR_SCALE;
      return ceiling < kernel.floats[0] * u ? node : -1;
    },
  };
}
