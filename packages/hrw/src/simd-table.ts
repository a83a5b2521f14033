import type { Kernel } from "./kernel.js";
import { draw, toUnit } from "./score.js";
import type { ScoreTable } from "./score-table.js";

// Where a node's numbers are, in words from its salt.
const MULTIPLIER = 4;
const INVERSE_WEIGHT = 8;
const INFINITY_BITS = 0x7f800000;
/** Keeps a floor within the range of a 32-bit float. Lowering it leaves it a floor. */
const MAX_INVERSE_WEIGHT = 1e15;
/** The unit of the kernel's floors, with a margin far above the rounding of 32-bit floats. */
const FLOOR_SCALE = 2 ** 63 * (1 + 1e-5);
/** Each further node costs the kernel a pass. Beyond this many, one pass in JavaScript is quicker. */
const MAX_PASSES = 16;

/**
 * A `ScoreTable`'s lookups, run by the kernel. An answer of the kernel's counts only when it is certain; for
 * the rare key where it is not, the `ScoreTable` decides. So the two can never differ.
 */
export class SimdTable {
  private readonly kernel: Kernel;
  private readonly table: ScoreTable;
  private readonly groupWords: number;
  private readonly image: Int32Array;
  private readonly heaviest: number;
  private address = -1;
  private epoch = -1;

  constructor(kernel: Kernel, table: ScoreTable) {
    const { salts, multipliers, weights } = table;
    this.kernel = kernel;
    this.table = table;
    this.groupWords = weights === undefined ? 8 : 12;
    this.heaviest = weights?.reduce((a, b) => Math.max(a, b)) ?? 1;

    const padded = 4 * Math.ceil(salts.length / 4);
    this.image = new Int32Array((padded / 4) * this.groupWords);
    const floats = new Float32Array(this.image.buffer);
    for (let node = 0; node < salts.length; node++) {
      const at = this.wordOf(node);
      this.image[at] = salts[node];
      this.image[at + MULTIPLIER] = multipliers[node];
      if (weights) floats[at + INVERSE_WEIGHT] = Math.min(this.heaviest / weights[node], MAX_INVERSE_WEIGHT);
    }
    for (let node = salts.length; node < padded; node++) this.blank(this.image, this.wordOf(node));
  }

  best(keyHash: number): number {
    const node = this.isStored() ? this.scan(keyHash) : -1;
    return node >= 0 ? node : this.table.best(keyHash);
  }

  /** Finds each next node by blanking those before it and scanning again. */
  top(keyHash: number, count: number): number[] {
    if (count > MAX_PASSES || !this.isStored()) return this.table.top(keyHash, count);
    const { words } = this.kernel;
    const base = this.address >> 2;
    const found = new Array<number>(count);
    let length = 0;
    while (length < count) {
      const node = this.scan(keyHash);
      if (node < 0) break;
      found[length++] = node;
      this.blank(words, base + this.wordOf(node));
    }
    const blanked = this.table.weights === undefined ? MULTIPLIER : INVERSE_WEIGHT;
    for (let i = 0; i < length; i++) {
      const at = this.wordOf(found[i]) + blanked;
      words[base + at] = this.image[at];
    }
    return length === count ? found : this.table.top(keyHash, count);
  }

  /** The best node that is not blanked, or -1 when the kernel cannot be sure of it. */
  private scan(keyHash: number): number {
    const { kernel, address } = this;
    const { salts, multipliers, weights } = this.table;
    const end = address + 4 * this.image.length;
    if (weights === undefined) return kernel.highestDraw(address, end, keyHash);

    const node = kernel.lowestFloor(address, end, keyHash);
    const u = toUnit(draw(keyHash, salts[node], multipliers[node]));
    const t = 1 - u;
    // -ln(u) <= t + t^2/2 + t^3/(3u). If even that ceiling is below every other node's floor, the node has won.
    // Both sides are multiplied by u and the weight, to spare two divisions.
    const ceiling = t * (u + t * (u / 2 + t * (1 / 3))) * FLOOR_SCALE;
    return ceiling < kernel.floats[0] * u * (weights[node] / this.heaviest) ? node : -1;
  }

  private isStored(): boolean {
    if (this.epoch !== this.kernel.epoch) {
      this.address = this.kernel.store(this.image);
      this.epoch = this.kernel.epoch;
    }
    return this.address >= 0;
  }

  /** Takes a node out of the running: a draw of 0, or an infinite cost. */
  private blank(words: Int32Array, at: number): void {
    if (this.table.weights === undefined) words[at + MULTIPLIER] = 0;
    else words[at + INVERSE_WEIGHT] = INFINITY_BITS;
  }

  private wordOf(node: number): number {
    return (node >> 2) * this.groupWords + (node & 3);
  }
}
