/**
 * Carbon's collision rule: a point whose position is taken moves up to the next free one, past 65535 if need
 * be. Stepping one by one is quadratic on a crowded ring, so each taken position remembers how far to skip.
 */
export class FreePositions {
  /** 0 where a position is free. Elsewhere, a distance within which nothing is free. */
  private skips = new Uint32Array(0x10000);
  private skipsAreStale = false;

  /** Takes the first free position at or after `home`. */
  claim(home: number): number {
    if (this.skipsAreStale) this.forgetSkips();
    const { skips } = this;
    let free = home;
    while (free < skips.length && skips[free] > 0) free += skips[free];
    for (let passed = home; passed < free; ) {
      const skip = skips[passed];
      skips[passed] = free - passed + 1;
      passed += skip;
    }
    if (free >= skips.length) {
      this.skips = new Uint32Array(2 * free);
      this.skips.set(skips);
    }
    this.skips[free] = 1;
    return free;
  }

  release(position: number): void {
    this.skips[position] = 0;
    // A remembered skip may now pass over a free position.
    this.skipsAreStale = true;
  }

  private forgetSkips(): void {
    const { skips } = this;
    for (let position = 0; position < skips.length; position++) if (skips[position] > 1) skips[position] = 1;
    this.skipsAreStale = false;
  }
}
