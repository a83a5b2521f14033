import { type GossipOptions, gossip } from "@ringside/gossip";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ask, cluster, idsAt, selfOf, tell } from "./helpers.js";

test.each([
  [null, /got null as options/],
  [["a:1"], /got an array as options/],
  [{ seed: [] }, /no option "seed"\. It has seeds, /],
  [{ seeds: "a:1" }, /seeds of gossip are "a:1"/],
  [{ seeds: ["a"] }, /Seed "a" is not an address/],
  [{ seeds: ["http://a:1"] }, /Seed "http:\/\/a:1"/],
  [{ seeds: ["a:65536"] }, /Seed "a:65536"/],
  [{ seeds: [undefined] }, /Seed undefined/],
  [{ suspectMs: 0 }, /suspectMs of gossip is 0\. It must be an integer from 1 to/],
  [{ probeIntervalMs: "5" }, /probeIntervalMs of gossip is "5"/],
  [{ faultyMs: 2 ** 31 }, /faultyMs of gossip is 2147483648/],
  [{ random: 4 }, /random of gossip is 4\. It must be a function/],
])("the options %j are refused", (options, message) => {
  const error = expect.objectContaining({ code: "INVALID_OPTION", message: expect.stringMatching(message) });
  expect(() => gossip(options as GossipOptions)).toThrow(error);
});

test("seeds may be names, IPv4 or IPv6 addresses", () => {
  expect(() => gossip({ seeds: ["chat-0.chat.svc:7000", "10.0.0.5:1", "[::1]:65535"] })).not.toThrow();
});

test("malformed requests are refused, and change nothing", async () => {
  const { sim, members } = await cluster(3);
  const from = await selfOf(members[1]);
  const broken = fc.oneof(
    fc.jsonValue(),
    fc.record({
      type: fc.constantFrom("ping", "ping-req", "pull"),
      from: fc.jsonValue(),
      news: fc.jsonValue(),
    }),
    fc.record({
      type: fc.constant("ping-req"),
      from: fc.constant(from),
      news: fc.constant([]),
      target: fc.jsonValue(),
    }),
  );
  let changes = 0;
  sim.onPublish = () => changes++;
  for (const message of fc.sample(broken, { seed: 1, numRuns: 500 })) {
    expect(await members[0].handler?.(message)).toEqual({ refused: "malformed" });
  }
  expect(changes).toBe(0);
});

test("a member whose replies are malformed counts as silent", async () => {
  const { sim, members } = await cluster(4);
  const replies = fc.sample(fc.jsonValue(), { seed: 1, numRuns: 50 });
  await members[3].membership.stop();
  members[3].handler = () => replies[sim.time.now % replies.length];
  await sim.untilAgreed(members.slice(0, 3));
  expect(idsAt(members[0])).toEqual(["m0", "m1", "m2"]);
});

test("a malformed update is skipped, and the rest of its message counts", async () => {
  const { members } = await cluster(3);
  const left = { ...(await selfOf(members[1])), status: "left" };
  const flaws = [
    { incarnation: 1.5 },
    { incarnation: 2 ** 53 - 1 },
    { run: -1 },
    { status: "gone" },
    { member: 1 },
  ];
  const good = { ...(await selfOf(members[2])), status: "left" };
  await tell(members[0], null, ...flaws.map((flaw) => ({ ...left, ...flaw })), good);
  expect(idsAt(members[0])).toEqual(["m0", "m1"]);
});

test("a message for another id is refused", async () => {
  const { members } = await cluster(2);
  expect(await ask(members[0], { type: "ping", to: "m9" })).toEqual({ refused: "stranger" });
});

test("news cannot grow the ring past its limit", async () => {
  const { members } = await cluster(3, { limits: { members: 4 } });
  const model = await selfOf(members[1]);
  await tell(members[0], ...["x", "y", "z"].map((id) => ({ ...model, member: { ...model.member, id } })));
  expect(idsAt(members[0])).toEqual(["m0", "m1", "m2", "x"]);
});

test("a seed whose table never ends cannot hold up a join", async () => {
  const { sim, members } = await cluster(1);
  const from = await selfOf(members[0]);
  members[0].handler = () => ({ from, news: [from], checksum: 0, more: true });
  expect(idsAt(await sim.start("late", { seeds: ["m0:7000"], limits: { members: 10 } }))).toEqual([
    "late",
    "m0",
  ]);
});

test("a record too large to gossip about is refused, at the start and in an update", async () => {
  const limits = { messageBytes: 1024 };
  const labels = { note: "x".repeat(128) };
  const { sim, members } = await cluster(2, { limits });
  const error = { code: "LIMIT_EXCEEDED" };
  await expect(sim.start("large", { limits, record: { labels } })).rejects.toMatchObject(error);
  await expect(members[0].membership.update({ ...members[0].record, labels })).rejects.toMatchObject(error);
  expect((await selfOf(members[0])).member).toEqual(members[0].record);
});
