import { describe, expect, test } from "vitest";
import { type RingClass, range, tally } from "./helpers.js";
import { chiSquareDeviations } from "./statistics.js";

const KEYS: Record<string, (i: number) => string | number> = {
  integers: (i) => i,
  "sequential names": (i) => `user:${i}:profile`,
};
const IDS: Record<string, string[]> = {
  "three ids that differ in one digit": ["node1", "node2", "node3"],
  "twenty addresses in a row": range(20).map((i) => `10.0.0.${i}:11211`),
};

/** Chi-square tests for a strategy that promises loads as even as chance allows. */
export function describeUniformity(Ring: RingClass): void {
  const cases = Object.keys(KEYS).flatMap((keys) => Object.keys(IDS).map((ids) => [keys, ids]));
  describe.each(cases)("%s over %s", (keyKind, idKind) => {
    const ring = new Ring(IDS[idKind]);
    const keys = range(150_000).map(KEYS[keyKind]);

    test("owners are uniform", () => {
      expect(chiSquareDeviations(tally(ring.assign(keys), ring.size))).toBeLessThan(4);
    });

    test("(first, second) pairs are uniform", () => {
      const pairs = keys.map((key) => {
        const [first, second] = ring.getNodes(key, 2).map((node) => ring.nodes.indexOf(node));
        return first * (ring.size - 1) + (second > first ? second - 1 : second);
      });
      expect(chiSquareDeviations(tally(pairs, ring.size * (ring.size - 1)))).toBeLessThan(4);
    });
  });
}
