/** Finds a position among sorted ones in constant time, by a table over their top bits. */
export class PointIndex {
  private readonly positions: Uint32Array;
  /** For each value of the top bits, the first point that has those bits or greater ones. */
  private readonly starts: Uint32Array;
  private readonly shift: number;

  /** @param positions Sorted, and not empty. */
  constructor(positions: Uint32Array) {
    // About one entry a point, and at most 1.5: six bytes. The table spans only the bits that the points
    // use, so a 16-bit ring is served as well as a 32-bit one.
    const tableBits = Math.max(1, 31 - Math.clz32(positions.length * 1.5));
    const last = positions[positions.length - 1];
    const shift = Math.max(0, 32 - Math.clz32(last) - tableBits);

    const starts = new Uint32Array((last >>> shift) + 2);
    for (let i = 0; i < positions.length; i++) starts[(positions[i] >>> shift) + 1]++;
    for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];

    this.positions = positions;
    this.starts = starts;
    this.shift = shift;
  }

  /** The slot of the first point at or after a 32-bit position, signed or not, wrapping round. */
  seek(hash: number): number {
    const { positions } = this;
    const position = hash >>> 0;
    if (position > positions[positions.length - 1]) return 0;
    let slot = this.starts[position >>> this.shift];
    // Whether to step is a coin toss that the processor would mispredict, so two steps take no branch.
    slot += +(positions[slot] < position);
    slot += +(positions[slot] < position);
    while (positions[slot] < position) slot++;
    return slot;
  }
}
