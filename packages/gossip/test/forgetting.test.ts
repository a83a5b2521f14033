import { expect, test } from "vitest";
import { cluster, idsAt, SEEDS, selfOf, tableOf, tell } from "./helpers.js";

const SHORT = { faultyMs: 60_000, tombstoneMs: 30_000 };

test("a faulty member is tried for its period, then only remembered, then forgotten", async () => {
  const { sim, members } = await cluster(5, SHORT);
  let tries = 0;
  members[4].crash();
  await sim.untilAgreed();
  sim.network.reaches = (_, to) => {
    if (to === members[4]) tries++;
    return true;
  };
  await sim.time.advance(61_000);
  expect(tries).toBeGreaterThan(10);
  tries = 0;
  await sim.time.advance(20_000);
  expect(tries).toBe(0);
  expect(await tableOf(members[0])).toContain("m4");
  await sim.time.advance(10_000);
  expect(await tableOf(members[0])).not.toContain("m4");
});

test("old news does not revive a tombstone", async () => {
  const { sim, members } = await cluster(5);
  const old = await selfOf(members[4]);
  await sim.settle(members[4].leave());
  await tell(members[0], old, { ...old, status: "suspect" });
  expect(idsAt(members[0])).toEqual(["m0", "m1", "m2", "m3"]);
});

test("members that keep joining do not keep a tombstone alive", async () => {
  const { sim, members } = await cluster(5, SHORT);
  await sim.settle(members[4].leave());
  for (let i = 0; i < 4; i++) {
    await sim.time.advance(10_000);
    await sim.start(`new${i}`);
  }
  for (const member of sim.running) expect(await tableOf(member)).not.toContain("m4");
});

test.each(SEEDS)(
  "a member that slept through a tombstone's period revives nobody (seed %i)",
  async (seed) => {
    const { sim, members } = await cluster(6, SHORT, seed);
    members[3].pause();
    await sim.settle(members[4].leave());
    members[5].crash();
    await sim.time.advance(200_000);
    expect(await tableOf(members[0])).toEqual(["m0", "m1", "m2"]);

    const seen = new Set<string>();
    sim.onPublish = (process) => {
      if (process !== members[3]) for (const id of idsAt(process)) seen.add(id);
    };
    members[3].resume();
    await sim.untilAgreed();
    expect([...seen]).toEqual(["m0", "m1", "m2", "m3"]);
  },
);

test("halves that have forgotten each other merge through the seeds", async () => {
  const { sim, members } = await cluster(6, SHORT);
  const heal = sim.partition(members.slice(3));
  await sim.time.advance(300_000);
  expect(await tableOf(members[5])).toEqual(["m3", "m4", "m5"]);
  heal();
  expect(await sim.untilAgreed()).toBeLessThan(15_000);
});

test("no more dead members are remembered than the limit on members", async () => {
  const limits = { members: 4 };
  const { sim, members } = await cluster(3, { limits });
  for (let i = 0; i < 6; i++) await sim.settle((await sim.start(`new${i}`, { limits })).leave());
  await sim.time.advance(5000);
  expect(await tableOf(members[0])).toHaveLength(3 + 4);
});
