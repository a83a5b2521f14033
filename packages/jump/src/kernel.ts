// 64-bit values are two signed 32-bit halves, high then low: BigInt would allocate at every step.

// 2862933555777941757
const JUMP_HIGH = 0x27bb2ee6;
const JUMP_LOW = 0x87b0b0fd | 0;
// 2685821657736338717
const XORSHIFT_HIGH = 0x2545f491;
const XORSHIFT_LOW = 0x4f6cdd1d;

/** Lamping and Veach, arXiv 1406.2294, figure 1. */
export function jumpHalves(key: Int32Array, buckets: number): number {
  let high = key[0];
  let low = key[1];
  let bucket = 0;
  for (;;) {
    high = productHigh(high, low, JUMP_HIGH, JUMP_LOW);
    low = (Math.imul(low, JUMP_LOW) + 1) | 0;
    if (low === 0) high = (high + 1) | 0;
    // The reference divides first. Multiplying first rounds differently, and moves keys.
    const next = (bucket + 1) * (2 ** 31 / ((high >>> 1) + 1));
    if (next >= buckets) return bucket;
    bucket = next | 0;
  }
}

/** Replaces a 64-bit value, given as its high and low halves, by its xorshift*. */
export function xorshiftHalves(key: Int32Array): void {
  let high = key[0];
  let low = key[1];
  low ^= (low >>> 12) | (high << 20);
  high ^= high >>> 12;
  high ^= (high << 25) | (low >>> 7);
  low ^= low << 25;
  low ^= (low >>> 27) | (high << 5);
  high ^= high >>> 27;
  key[0] = productHigh(high, low, XORSHIFT_HIGH, XORSHIFT_LOW);
  key[1] = Math.imul(low, XORSHIFT_LOW);
}

/** The high half of a * b, wrapped to 64 bits. The carry out of the low halves is built from 16-bit pieces. */
const productHigh = (aHigh: number, aLow: number, bHigh: number, bLow: number): number => {
  const a0 = aLow & 0xffff;
  const a1 = aLow >>> 16;
  const b0 = bLow & 0xffff;
  const b1 = bLow >>> 16;
  const first = (Math.imul(a1, b0) + (Math.imul(a0, b0) >>> 16)) | 0;
  const second = (Math.imul(a0, b1) + (first & 0xffff)) | 0;
  const carry = (Math.imul(a1, b1) + (first >>> 16) + (second >>> 16)) | 0;
  return (Math.imul(aHigh, bLow) + Math.imul(aLow, bHigh) + carry) | 0;
};
