import { expect, test } from "vitest";
import { cluster, idsAt, SEEDS, selfOf, tell } from "./helpers.js";

test.each([2, 3, 5])(
  "of %i members a crashed one is first a suspect in the ring, then gone",
  async (size) => {
    const { sim, members } = await cluster(size);
    members[1].crash();
    await sim.until(() => members[0].find("m1")?.status === "suspect", 1);
    expect(await sim.until(() => !members[0].find("m1"), 1)).toBeGreaterThanOrEqual(3000);
    expect(await sim.untilAgreed()).toBeLessThan(3000);
  },
);

test("a broken link between two members raises no suspicion", async () => {
  const { sim, members } = await cluster(5);
  const ends = members.slice(0, 2);
  sim.network.reaches = (from, to) => !(ends.includes(from) && ends.includes(to));
  let changes = 0;
  sim.onPublish = () => changes++;
  await sim.time.advance(120_000);
  expect(changes).toBe(0);
});

test.each(["suspect", "faulty"])(
  "a healthy member that is called %s refutes it, and stays",
  async (status) => {
    const { sim, members } = await cluster(10);
    const before = await selfOf(members[7]);
    const removals = sim.watchRemovals();
    await tell(members[0], { ...before, status, accuser: "m1" });
    await sim.time.advance(60_000);
    expect(removals).toEqual([]);
    expect((await selfOf(members[7])).incarnation).toBe(before.incarnation + 1);
  },
);

test.each([
  [["a"], 18_000],
  [["a", "a", "a"], 18_000],
  [["a", "b"], 8537],
  [["a", "b", "c"], 3000],
])("the accusers %j give a suspect %i ms", async (accusers, timeoutMs) => {
  const { sim, members } = await cluster(5, { probeIntervalMs: 3_600_000 });
  const suspect = { ...(await selfOf(members[4])), status: "suspect" };
  members[4].crash();
  for (const accuser of accusers) await tell(members[0], { ...suspect, accuser });
  expect(await sim.until(() => !members[0].find("m4"), 1)).toBe(timeoutMs);
});

test("a member that hears from nobody slows its probes", async () => {
  const { sim, members } = await cluster(30, { suspectMs: 3_600_000 });
  sim.partition([members[0]]);
  await sim.time.advance(60_000);
  const suspects = members[0].members.filter(({ status }) => status === "suspect");
  expect(suspects.length).toBeGreaterThan(3);
  expect(suspects.length).toBeLessThan(15);
});

test.each(SEEDS)(
  "a member whose accusations were lost with its network drops nobody (seed %i)",
  async (seed) => {
    const { sim, members } = await cluster(60, {}, seed);
    const removals = sim.watchRemovals();
    const heal = sim.partition([members[9]]);
    await sim.time.advance(15_000);
    heal();
    await sim.time.advance(40_000);
    expect(removals.filter((removal) => !removal.endsWith("dropped m9"))).toEqual([]);
  },
);

test.each(SEEDS)("a short pause costs a member nothing (seed %i)", async (seed) => {
  const { sim, members } = await cluster(5, {}, seed);
  const removals = sim.watchRemovals();
  members[2].pause();
  await sim.time.advance(3000);
  members[2].resume();
  await sim.time.advance(60_000);
  expect(removals).toEqual([]);
});

test.each(SEEDS)("after a long pause a member is back at once, and drops nobody (seed %i)", async (seed) => {
  const { sim, members } = await cluster(5, {}, seed);
  await tell(members[2], { ...(await selfOf(members[3])), status: "suspect" });
  members[2].pause();
  await sim.time.advance(60_000);
  expect(idsAt(members[0])).toEqual(["m0", "m1", "m3", "m4"]);
  const removals = sim.watchRemovals();
  members[2].resume();
  expect(await sim.untilAgreed()).toBeLessThan(2000);
  await sim.time.advance(60_000);
  expect(removals).toEqual([]);
});

test.each([2, 4, 6, 8, 10, 14, 20, 40])(
  "a partition of %i s costs no member its own side",
  async (seconds) => {
    const { sim, members } = await cluster(20, {}, seconds);
    const side = members.slice(0, 7);
    const removals = sim.watchRemovals();
    const heal = sim.partition(side);
    await sim.time.advance(seconds * 1000);
    heal();
    await sim.time.advance(60_000);
    const isInside = (id: string) => side.some(({ record }) => record.id === id);
    const pairs = removals.map((removal) => removal.split(" dropped "));
    expect(pairs.filter(([a, b]) => isInside(a) === isInside(b))).toEqual([]);
    expect(await sim.untilAgreed()).toBe(0);
  },
);
