import { hasPrograms } from "@ringside/testkit";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { gateway, startEtcd } from "../../../packages/etcd/test/etcd-server.js";
import { agree, createWorld, etcdEngine, gossipEngine, portOf, until } from "./world.js";

const KEYS = Array.from({ length: 40 }, (_, i) => `room-${i}`);
const ownersOf = (cluster) => KEYS.map((key) => cluster.lookup(key).id);
const answersOf = (cluster, options) =>
  Promise.all(KEYS.map((key) => cluster.request(key, "who", 1, options)));

describe.each(hasPrograms("etcd") ? ["gossip", "etcd"] : ["gossip"])("on %s", (engine) => {
  let server: Awaited<ReturnType<typeof startEtcd>> | undefined;
  let world: ReturnType<typeof createWorld>;
  beforeAll(async () => {
    if (engine === "etcd") server = await startEtcd();
  });
  afterAll(() => server?.remove());
  beforeEach(() => {
    world = createWorld(server ? etcdEngine(server) : gossipEngine());
  });

  test("members agree, and each request runs on its key's owner", async () => {
    const members = await world.startAll("a", "b", "c");
    const owners = ownersOf(members[0]);
    expect(new Set(owners).size).toBe(3);
    for (const member of members) expect(await answersOf(member)).toEqual(owners);
    const replies = await members[0].write("room", "who", 1, { w: 3 });
    expect(replies.map(({ value }) => value).sort()).toEqual(["a", "b", "c"]);
  });

  test("a newcomer knows the others when its start ends", async () => {
    await world.startAll("a", "b");
    expect((await world.start("c")).count()).toBe(3);
  });

  test("weight, zone and labels change while running", async () => {
    const [a, b] = await world.startAll("a", "b");
    const before = a.checksum();
    const labels = JSON.parse('{"__proto__":"吉","constructor":"\\r\\n"}');
    await b.update({ weight: 2.5, zone: "eu-1", labels });
    await agree([a, b]);
    expect(Object.entries(a.members()[1].labels)).toEqual(Object.entries(labels));
    expect(a.checksum()).not.toBe(before);
    await b.update({ weight: 1, zone: undefined, labels: {} });
    await agree([a, b]);
    expect(a.checksum()).toBe(before);
  });

  test("a leave under load fails no request, and moves only the leaver's keys", async () => {
    const [a, b, c] = await world.startAll("a", "b", "c");
    const before = ownersOf(a);
    let hasLeft = false;
    const load = [a, b].map(async (member) => {
      while (!hasLeft) await answersOf(member);
    });
    await c.leave();
    hasLeft = true;
    await Promise.all(load);
    await agree([a, b]);
    for (const [i, owner] of ownersOf(a).entries()) if (before[i] !== "c") expect(owner).toBe(before[i]);
  });

  test("a crashed member is dropped, and the requests that waited reach the new owners", async () => {
    const [a, b, c] = await world.startAll("a", "b", "c");
    await c.stop();
    const answers = await answersOf(a, { timeoutMs: 45_000, retries: 100, idempotent: true });
    expect(answers).not.toContain("c");
    await agree([a, b]);
  });

  test("a full cluster takes no more members", async () => {
    const limits = { members: 2 };
    const members = [await world.start("a", { limits }), await world.start("b", { limits })];
    await agree(members);
    await expect(world.start("c", { limits })).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
    await agree(members);
  });

  describe("known faults", () => {
    test("a member that restarts with new labels, while news of its death travels, is alive everywhere", async () => {
      const [a, b, c] = await world.startAll("a", "b", "c");
      await c.stop();
      await until(() => expect([...a.left, ...b.left]).toContain("c"));
      const reborn = await world.start("c", { port: portOf(c), labels: { version: "2" } });
      await agree([a, b, reborn]);
    });

    test("a member that comes back at a new address is accepted, and no key moves", async () => {
      const [a, b, c] = await world.startAll("a", "b", "c");
      const before = ownersOf(a);
      await c.stop();
      await world.start("squatter", { app: "other", port: portOf(c), contacts: [] });
      await agree([a, b, await world.start("c")]);
      expect(await answersOf(a)).toEqual(before);
    });

    test("when a new member takes a dead one's address, the dead one stays dead", async () => {
      const [a, b, c] = await world.startAll("a", "b", "c");
      await c.stop();
      const d = await world.start("d", { port: portOf(c) });
      await expect(a.requestMember("c", "who", 1, { retries: 1, idempotent: true })).rejects.toMatchObject({
        code: expect.stringMatching(/(WRONG|UNKNOWN)_MEMBER/),
      });
      await agree([a, b, d]);
      await agree([a, b, d, await world.start("e")]);
    });

    test("a partition that outlasts the timeout ends, and the halves merge by themselves", async () => {
      const members = await world.startAll("a", "b", "c", "d");
      for (const member of members.slice(2)) world.isolate(member);
      await agree(members.slice(0, 2));
      // Cut off from etcd, the other half keeps its last list.
      if (engine === "gossip") await agree(members.slice(2));
      world.heal();
      await agree(members);
    });

    test("with one of three seeds down, the join succeeds", async () => {
      const [a, b] = await world.startAll("a", "b");
      const down = await gateway({ host: a.self.address });
      down.cut();
      await agree([a, b, await world.start("c", { dead: [down.host] })]);
    });

    test("two members that disagree about a third still forward, and never loop", async () => {
      const [a, b] = await world.startAll("a", "b");
      a.hidden.add("c");
      const c = await world.start("c");
      await agree([b, c], [a, b, c]);
      expect(a.count()).toBe(2);
      const [fromA, fromB] = [await answersOf(a, { retries: 0 }), await answersOf(b, { retries: 0 })];
      expect(fromB).toEqual(ownersOf(b));
      expect(fromA).toEqual(ownersOf(a).map((owner, i) => (owner === "a" ? "a" : fromB[i])));
    });

    test("a member of another cluster that reuses an address is refused", async () => {
      const [a, b, c] = await world.startAll("a", "b", "c");
      await c.stop();
      const stranger = await world.start("c", { app: "other", port: portOf(c), contacts: [] });
      await expect(a.requestMember("c", "who", 1, { retries: 1, idempotent: true })).rejects.toMatchObject({
        code: "WRONG_APP",
      });
      await agree([a, b]);
      await agree([stranger]);
      expect(stranger.stats().counters.requestsHandled).toBe(0);
      expect(stranger.stats().counters.messagesRefused).toBeGreaterThan(0);
    });

    test("when the source of the list fails, the last good list stays", async () => {
      const members = await world.startAll("a", "b", "c");
      const before = ownersOf(members[0]);
      await world.failSource();
      for (const member of members) {
        expect(member.count()).toBe(3);
        expect(await answersOf(member)).toEqual(before);
      }
      world.heal();
      await agree(members);
    });
  });
});
