import { RendezvousRing } from "@ringside/hrw";
import { ModuloRing } from "@ringside/modulo";
import { errorCode, range, sampleKeys } from "@ringside/testkit";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { BoundedShard, ShardedPool } from "../src/index.js";
import { IDS, SEEDED, STRATEGIES } from "./rings.js";

const holding = (capacity) => vi.fn(() => new BoundedShard(capacity));

/** The index of the shard that an item goes to, in an empty pool. */
function indexOf(pool, key) {
  pool.put(key, "item");
  return range(pool.shardCount).findIndex((index) => pool.shard(index).get() === "item");
}

describe.each(STRATEGIES)("over %s", (_, Ring) => {
  test("the pool behaves as one bounded stack for each node", () => {
    const key = fc.oneof(fc.string(), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 64n - 1n }));
    const item = fc.constantFrom(0, "", false, null, Number.NaN, 0n, "item");
    const steps = fc.array(fc.record({ key, item, puts: fc.boolean() }), { maxLength: 60, size: "max" });
    const property = fc.property(fc.nat(3), steps, (capacity, history) => {
      const ring = new Ring(IDS);
      const pool = new ShardedPool(ring, holding(capacity));
      const stacks = IDS.map(() => []);
      for (const { key, item, puts } of history) {
        const stack = stacks[ring.assign([key])[0]];
        if (puts) expect(pool.put(key, item)).toBe(stack.length < capacity && stack.push(item) > 0);
        else expect(pool.get(key)).toBe(stack.pop());
      }
      expect(stacks.map((_, i) => pool.shard(i).available)).toEqual(stacks.map((stack) => stack.length));
      expect([pool.shardCount, pool.available, pool.capacity]).toEqual([
        5,
        stacks.flat().length,
        5 * capacity,
      ]);
    });
    fc.assert(property, SEEDED);
  });

  test("shards come and go with the ring's nodes, and a removed one is handed over with its items", () => {
    const ring = new Ring(["a", "b", "c"]);
    const onRemove = vi.fn();
    const create = holding(2);
    const pool = new ShardedPool(ring, create, { onRemove });
    const [a, b] = [pool.shard(0), pool.shard(1)];
    b.put("item");
    ring.updateNode("a", { data: 1 });
    ring.removeNode("b");
    expect([pool.shardCount, pool.available, pool.capacity]).toEqual([2, 0, 4]);
    expect(onRemove.mock.calls).toEqual([[b, "b"]]);
    expect(b.get()).toBe("item");

    ring.addNode("d");
    const keys = sampleKeys(30);
    expect(keys.map((key) => indexOf(pool, key))).toEqual([...ring.assign(keys)]);
    expect(pool.shard(0)).toBe(a);
    expect(create.mock.calls.map(([, node]) => node.id)).toEqual(["a", "b", "c", "d"]);

    ring.setNodes([]);
    expect([pool.get("key"), pool.put("key", 1), pool.shardCount]).toEqual([undefined, false, 0]);
  });
});

test.each([
  [undefined, RendezvousRing],
  ["rendezvous", RendezvousRing],
  ["modulo", ModuloRing],
])("a number of shards with strategy %s is a ring of their indexes", (strategy, Ring) => {
  const create = holding(1);
  const pool = new ShardedPool(12, create, { strategy });
  expect(create.mock.calls.map(([index, { id }]) => [index, id])).toEqual(range(12).map((i) => [i, `${i}`]));
  // As doubles, these would all be one key.
  const keys = range(200).map((i) => 2n ** 64n - 1n - BigInt(i));
  const indexes = keys.map((key) => indexOf(pool, key));
  expect(indexes).toEqual([...new Ring(range(12).map(String)).assign(keys.map(String))]);
  expect(new Set(indexes).size).toBe(12);
  expect(indexOf(pool, 42)).toBe(indexOf(pool, 42n));
  expect(indexOf(pool, ["a", 1])).toBe(indexOf(pool, "1:a,1:1,"));
});

test("a callback that throws loses no shard, and the next use carries on", () => {
  const ring = new RendezvousRing(["a", "b"]);
  const fail = () => JSON.parse("{");
  const create = holding(1);
  const onRemove = vi.fn().mockImplementationOnce(fail);
  const pool = new ShardedPool(ring, create, { onRemove });
  create.mockImplementationOnce(() => new BoundedShard(10)).mockImplementationOnce(fail);
  ring.setNodes(["c", "d"]);
  expect(() => pool.put("key", 1)).toThrow(SyntaxError);
  expect(() => pool.put("key", 1)).toThrow(SyntaxError);
  expect([pool.available, pool.capacity]).toEqual([0, 11]);
  expect(onRemove.mock.calls.map(([, id]) => id)).toEqual(["a", "b"]);
});

test("onRemove may put the items back into the pool", () => {
  const ring = new RendezvousRing(["a", "b", "c"]);
  const pool = new ShardedPool(ring, holding(3), { onRemove: (shard) => pool.put("key", shard.get()) });
  for (const index of range(3)) pool.shard(index).put(index);
  ring.setNodes(["c"]);
  expect([pool.shardCount, pool.available]).toEqual([1, 3]);
});

test("bad input is refused, and changes nothing", () => {
  const pool = new ShardedPool(2, holding(1));
  const refusals = {
    INVALID_OPTION: [
      ...[0, 1.5, "2", IDS, null].map((shards) => () => new ShardedPool(shards, holding(1))),
      ...[-1, 1.5, undefined].map((capacity) => () => new BoundedShard(capacity)),
      () => new ShardedPool(2),
      () => new ShardedPool(2, async () => new BoundedShard(1)),
      () => new ShardedPool(2, holding(1), { strategy: "jump" }),
      () => new ShardedPool(new ModuloRing(IDS), holding(1), { strategy: "modulo" }),
      () => pool.put("key", undefined),
      () => pool.shard(0).put(undefined),
    ],
    INVALID_KEY: [() => pool.put(2 ** 63, "item"), () => pool.get(1.5)],
    UNKNOWN_NODE: [-1, 2, 0.5, "length"].map((index) => () => pool.shard(index)),
    LIMIT_EXCEEDED: [() => new ShardedPool(2 ** 40, holding(1))],
  };
  for (const [code, actions] of Object.entries(refusals)) {
    expect(actions.map(errorCode)).toEqual(actions.map(() => code));
  }
  expect(pool.available).toBe(0);
});
