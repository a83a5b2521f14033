import { describe, expect, test } from "vitest";
import { crash, loss, partition } from "../simulation/scenarios.js";
import { SEEDS } from "./helpers.js";

describe.each(SEEDS)("100 members, seed %i", (seed) => {
  test("a crash is known to all within 15 seconds", async () => {
    expect(await crash(seed, 100)).toBeLessThanOrEqual(15_000);
  });

  test("no healthy member is removed in 10 minutes at 5% loss", { timeout: 180_000 }, async () => {
    const { removals, suspected } = await loss(seed, 100);
    expect(suspected).toBeGreaterThan(0);
    expect(removals).toEqual([]);
  });

  test("a healed partition merges within 60 seconds, and nobody is dropped on the way", async () => {
    const { mergeMs, removals } = await partition(seed, 100);
    expect(mergeMs).toBeLessThanOrEqual(60_000);
    expect(removals).toEqual([]);
  });
});

test("the same seed gives the same run", async () => {
  expect(await partition(7, 10)).toEqual(await partition(7, 10));
});
