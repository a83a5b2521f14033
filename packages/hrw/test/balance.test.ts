import { chiSquareDeviations, describeUniformity, range, tally } from "@ringside/testkit";
import { expect, test } from "vitest";
import { RendezvousRing } from "../src/index.js";

describeUniformity(RendezvousRing);

const keys = range(400_000);
const weighted = (weights, options) =>
  new RendezvousRing(
    weights.map((weight, i) => ({ id: `node${i}`, weight })),
    options,
  );

test.each([
  ["1, 2 and 3", [1, 2, 3]],
  ["fractions", [0.1, 0.25, 0.001, 1.5, 0.75]],
  ["1 to 100", range(100).map((i) => i + 1)],
  ["2,000 equal nodes", range(2000).map(() => 1)],
])("shares follow the weights: %s", (_, weights) => {
  expect(chiSquareDeviations(tally(weighted(weights).assign(keys), weights.length), weights)).toBeLessThan(4);
});

test("weights 1, 2, 3 with the second skipped give 25% and 75%", () => {
  const ring = weighted([1, 2, 3]);
  const filter = (node) => node.id !== "node1";
  const owners = keys.map((key) => ring.nodes.indexOf(ring.getNode(key, { filter })));
  const [first, second, third] = tally(owners, 3);
  expect(second).toBe(0);
  expect(chiSquareDeviations([first, third], [25, 75])).toBeLessThan(4);
});

test("rings with different seeds are unrelated", () => {
  const [first, second] = [1, 2].map((seed) => weighted(new Array(8).fill(1), { seed }).assign(keys));
  expect(
    chiSquareDeviations(
      tally(
        first.map((owner, i) => 8 * owner + second[i]),
        64,
      ),
    ),
  ).toBeLessThan(4);
});
