import { describe, expect, test } from "vitest";
import { cluster, idsAt, SEEDS, selfOf, tell } from "./helpers.js";

const CLOCKS = [
  { clock: "a later clock", skewMs: 0 },
  { clock: "a clock set back", skewMs: -3_600_000 },
];

describe.each(SEEDS)("seed %i", (seed) => {
  test.each(CLOCKS)(
    "a restart with $clock outlives old news of its death, with its new labels",
    async ({ skewMs }) => {
      const { sim, members } = await cluster(8, {}, seed);
      const old = await selfOf(members[5]);
      members[5].crash();
      await sim.untilAgreed();
      await sim.start("m5", { skewMs, record: { labels: { version: "2" } } });
      await sim.untilAgreed();

      const removals = sim.watchRemovals();
      for (const status of ["alive", "suspect", "faulty", "left"]) {
        for (const member of sim.running) await tell(member, { ...old, status });
      }
      await sim.time.advance(60_000);
      expect(removals).toEqual([]);
      for (const member of sim.running) {
        expect(member.find("m5")).toMatchObject({ status: "alive", labels: { version: "2" } });
      }
    },
  );

  test.each(CLOCKS)(
    "a member that comes back at a new address with $clock never leaves the ring",
    async ({ skewMs }) => {
      const { sim, members } = await cluster(8, {}, seed);
      const sizes = new Set<number>();
      sim.onPublish = (process) => sizes.add(process.members.length);
      members[5].crash();
      const moved = await sim.start("m5", { skewMs, record: { address: "elsewhere:7000" } });
      await sim.time.advance(60_000);
      expect(sim.running.map((member) => member.find("m5")?.address)).toEqual(
        Array(8).fill("elsewhere:7000"),
      );
      expect([...sizes]).toEqual([8]);
      expect(moved.logged).toEqual([]);
    },
  );

  test.each([0, 30_000])(
    "a new member at a dead one's address, %i ms later, does not revive it",
    async (gapMs) => {
      const { sim, members } = await cluster(5, {}, seed);
      members[4].crash();
      await sim.time.advance(gapMs);
      await sim.start("heir", { record: { address: "m4:7000" } });
      expect(await sim.untilAgreed()).toBeLessThan(15_000);
      await sim.time.advance(60_000);
      for (const member of sim.running) expect(idsAt(member)).toEqual(["heir", "m0", "m1", "m2", "m3"]);
    },
  );

  test("halves that have dropped each other merge by themselves, though one has no seed to reach", async () => {
    let listed = ["m0:7000"];
    const { sim, members } = await cluster(6, { seeds: () => listed }, seed);
    listed = [];
    const heal = sim.partition(members.slice(3));
    await sim.time.advance(300_000);
    expect(idsAt(members[0])).toEqual(["m0", "m1", "m2"]);
    expect(idsAt(members[5])).toEqual(["m3", "m4", "m5"]);
    heal();
    expect(await sim.untilAgreed()).toBeLessThan(15_000);
  });

  test("a join succeeds when one of three seeds is down", async () => {
    const { sim, members } = await cluster(4, {}, seed);
    members[1].crash();
    expect(idsAt(await sim.start("late"))).toEqual(expect.arrayContaining(["late", "m0", "m2", "m3"]));
  });

  test("two members that disagree about a third keep each other, and come to agree", async () => {
    const { sim, members } = await cluster(3, {}, seed);
    const removals = sim.watchRemovals();
    await tell(members[0], { ...(await selfOf(members[2])), status: "left" });
    expect(idsAt(members[0])).toEqual(["m0", "m1"]);
    expect(idsAt(members[1])).toEqual(["m0", "m1", "m2"]);
    await sim.untilAgreed();
    expect(removals.filter((removal) => !removal.endsWith("m2"))).toEqual([]);
  });

  test("a member of another cluster that reuses an address is not drawn in", async () => {
    const { sim, members } = await cluster(5, {}, seed);
    members[4].crash();
    const stranger = await sim.start("stranger", { seeds: [], record: { address: "m4:7000" } });
    await sim.time.advance(120_000);
    expect(idsAt(stranger)).toEqual(["stranger"]);
    expect(idsAt(members[0])).toEqual(["m0", "m1", "m2", "m3"]);
  });

  test("the members stay when the source of seeds fails", async () => {
    let broken = false;
    const seeds = async () => (broken ? Promise.reject(new Error("DNS is down")) : ["m0:7000"]);
    const { sim, members } = await cluster(3, { seeds }, seed);
    const removals = sim.watchRemovals();
    broken = true;
    await sim.time.advance(60_000);
    expect(removals).toEqual([]);
    expect(members[1].logged).toContain("Could not list the seeds; the members stay as they are");
  });
});
