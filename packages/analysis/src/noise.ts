import type { Noise } from "./comparison.js";
import type { Repeats } from "./repeat-sketch.js";
import { sum } from "./sum.js";

/** The chance that a perfect placement has any node outside its band. */
const FALSE_ALARM = 0.05;

/**
 * A perfect placement gives a node each distinct key with chance p, its share. All repeats of a key land
 * together, so the node's load has variance (1 - p) / (p × effective keys).
 */
export function samplingNoise(
  ids: readonly string[],
  shares: readonly number[],
  keys: number,
  { effectiveKeys, heft }: Repeats,
): Noise {
  const z = normalTail(FALSE_ALARM / 2 / ids.length);
  const variances = shares.map((p) => (1 - p) / (p * effectiveKeys));
  const nodes = shares.map((p, index) => {
    const reach = z * Math.sqrt(variances[index]);
    // With few keys a node, or some hot ones, one tail is longer than the normal one (Cornish and Fisher).
    const skew = (((z * z - 1) / 6) * (1 - 2 * p) * heft) / (p * keys);
    const low = p === 1 ? 1 : Math.max(0, 1 - reach + Math.min(skew, 0));
    return { id: ids[index], low, high: Math.min(1 / p, 1 + reach + Math.max(skew, 0)) };
  });
  return { spread: Math.sqrt(sum(variances) / ids.length), nodes };
}

/** The z above which the normal distribution has the chance `tail` (Abramowitz and Stegun, 26.2.23). */
function normalTail(tail: number): number {
  const t = Math.sqrt(-2 * Math.log(tail));
  return (
    t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
  );
}
