import { expect, test } from "vitest";
import { cluster, selfOf } from "./helpers.js";

const TWIN = { record: { address: "twin:7000" } };

test("a member whose id is in use cannot join, and nobody hears of it", async () => {
  const { sim } = await cluster(5);
  let changes = 0;
  sim.onPublish = () => changes++;
  await expect(sim.start("m4", TWIN)).rejects.toMatchObject({
    code: "MEMBERSHIP_FAILED",
    message: expect.stringContaining("m4:7000"),
  });
  await sim.time.advance(30_000);
  expect(changes).toBe(0);
});

/** m4 is replaced while it is paused, and then wakes. */
async function twins() {
  const { sim, members } = await cluster(5);
  members[4].pause();
  const twin = await sim.start("m4", TWIN);
  members[4].resume();
  await sim.time.advance(10_000);
  const addresses = () => new Set(sim.running.map((member) => member.find("m4")?.address));
  return { sim, older: members[4], twin, addresses };
}

test("of two live members with one id the newer keeps it, without a contest, and the older says so", async () => {
  const { sim, older, twin, addresses } = await twins();
  const before = await selfOf(twin);
  await sim.time.advance(120_000);
  expect(addresses()).toEqual(new Set(["twin:7000"]));
  expect(await selfOf(twin)).toEqual(before);
  expect(older.logged).toEqual(["Another member has this member's id, and gets its keys"]);
});

test.each(["crash", "leave"] as const)("the older takes the id back after the newer's %s", async (end) => {
  const { sim, twin, addresses } = await twins();
  await sim.settle(Promise.resolve(twin[end]()));
  await sim.untilAgreed();
  expect(addresses()).toEqual(new Set(["m4:7000"]));
});

test("the older one's leave does not remove the newer", async () => {
  const { sim, older, addresses } = await twins();
  const removals = sim.watchRemovals();
  await sim.settle(older.leave());
  await sim.time.advance(30_000);
  expect(removals).toEqual([]);
  expect(addresses()).toEqual(new Set(["twin:7000"]));
});

test("a restart at the very same incarnation still spreads its new record", async () => {
  for (const seed of [1, 2, 3, 4]) {
    const { sim, members } = await cluster(5, {}, seed);
    members[4].crash();
    await sim.start("m4", { skewMs: -sim.time.now, record: { weight: 3 } });
    await sim.time.advance(5000);
    expect(sim.running.map((member) => member.find("m4")?.weight)).toEqual([3, 3, 3, 3, 3]);
  }
});
