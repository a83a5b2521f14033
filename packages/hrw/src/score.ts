/**
 * A node's 32-bit draw for a key, signed. This is multiply-shift hashing (Dietzfelbinger and others, 1997):
 * with a random salt and a random odd multiplier for each node, one multiplication makes the draws independent.
 */
export const draw = (keyHash: number, salt: number, multiplier: number): number =>
  Math.imul(keyHash ^ salt, multiplier);

/** The draw as u, strictly between 0 and 1. */
export const toUnit = (drawn: number): number => ((drawn >>> 0) + 0.5) / 2 ** 32;

/** Schindelhauer and Schomaker's weighted score. The highest wins. */
export const score = (weight: number, u: number): number => weight / negativeLog(u);

/** Beyond these bounds scores would overflow or vanish, and distinct draws would tie. */
export function boundedWeight(weight: number): number {
  return Math.min(Math.max(weight, 1e-290), 1e290);
}

/**
 * -ln(u) for u above 0 and up to 1, to a few units in the last place. `Math.log` may differ between engines;
 * this uses only operations that IEEE 754 fixes, so every engine gives the same bits.
 */
export function negativeLog(u: number): number {
  let doublings = 0;
  let m = u;
  for (; m < Math.SQRT1_2 && m > 0; m *= 2) doublings++;
  // -ln(m) = 2 (s + s^3/3 + s^5/5 + ...), and |s| < 0.172, so eleven terms reach the last bit.
  const s = (1 - m) / (1 + m);
  const z = s * s;
  const tail = 1 / 11 + z * (1 / 13 + z * (1 / 15 + z * (1 / 17 + z * (1 / 19 + z * (1 / 21)))));
  const series = 1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * (1 / 9 + z * tail))));
  return doublings * Math.LN2 + 2 * s * series;
}
