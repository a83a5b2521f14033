/** Finds a position among sorted ones in constant time, by a table over their top bits. */
export class PointIndex {
  private readonly positions: Uint32Array;
  /** For each of some equal slices of the ring, the first point in it or after it. */
  private readonly starts: Uint32Array;
  private readonly slicesPerPosition: number;

  /** @param positions Sorted, and not empty. */
  constructor(positions: Uint32Array) {
    // One slice a point, so that memory is in proportion to the points. The slices end at the last point,
    // which serves a 16-bit ring as well as a 32-bit one.
    const span = positions[positions.length - 1] + 1;
    const slices = Math.min(positions.length, span);
    const slicesPerPosition = slices / span;

    const starts = new Uint32Array(slices + 1);
    for (let i = 0; i < positions.length; i++) starts[((positions[i] * slicesPerPosition) | 0) + 1]++;
    for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];

    this.positions = positions;
    this.starts = starts;
    this.slicesPerPosition = slicesPerPosition;
  }

  /** The slot of the first point at or after a 32-bit position, signed or not, wrapping round. */
  seek(hash: number): number {
    const { positions } = this;
    const position = hash >>> 0;
    if (position > positions[positions.length - 1]) return 0;
    let slot = this.starts[(position * this.slicesPerPosition) | 0];
    // Whether to step is a coin toss that the processor would mispredict, so two steps take no branch.
    slot += +(positions[slot] < position);
    slot += +(positions[slot] < position);
    while (positions[slot] < position) slot++;
    return slot;
  }
}
