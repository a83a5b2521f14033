import { Cluster, type ClusterOptions } from "@ringside/cluster";
import { gossip } from "@ringside/gossip";
import { expect, onTestFinished, test } from "vitest";

const PATIENCE = { timeout: 30_000 };

async function start(id: string, seeds: Cluster[], options: Partial<ClusterOptions> = {}) {
  const membership = gossip({
    seeds: seeds.map((seed) => seed.self.address),
    probeIntervalMs: 100,
    probeTimeoutMs: 1000,
    suspectMs: 500,
    joinTimeoutMs: 3000,
  });
  const logger = { debug() {}, info() {}, warn() {}, error() {} };
  const cluster = new Cluster({ app: "chat", id, membership, logger, ...options });
  onTestFinished(() => cluster.stop());
  await cluster.start();
  return cluster;
}

const idsAt = (cluster: Cluster) => cluster.members().map(({ id }) => id);

test("real clusters see a join, an update, a leave and a crash", async () => {
  const a = await start("a", []);
  const [b, c, d] = await Promise.all(["b", "c", "d"].map((id) => start(id, [a])));
  await expect.poll(() => [a, b, c, d].map((cluster) => cluster.count()), PATIENCE).toEqual([4, 4, 4, 4]);

  await b.update({ weight: 2, labels: { role: "primary" } });
  await expect.poll(() => new Set([a, b, c, d].map((cluster) => cluster.checksum())).size, PATIENCE).toBe(1);

  await a.leave();
  for (const cluster of [b, c, d]) expect(idsAt(cluster)).toEqual(["b", "c", "d"]);

  await d.stop();
  await expect.poll(() => [b, c].flatMap(idsAt), PATIENCE).toEqual(["b", "c", "b", "c"]);
});

test("a table is split to fit the smallest messages that a cluster allows", async () => {
  const options = { limits: { messageBytes: 1024 } };
  const seed = await start("seed", [], options);
  for (let i = 2; i <= 12; i++) expect((await start(`member-${i}`, [seed], options)).count()).toBe(i);
});

test("a seed of another app refuses the join", async () => {
  const seed = await start("a", []);
  await expect(start("b", [seed], { app: "mail" })).rejects.toMatchObject({
    code: "MEMBERSHIP_FAILED",
    cause: { code: "WRONG_APP" },
  });
  expect(idsAt(seed)).toEqual(["a"]);
});
