import { fnv1a64 } from "@ringside/hash/fnv1a";
import {
  describeContract,
  describePinned,
  errorCode,
  idsOf,
  listModel,
  range,
  sampleKeys,
} from "@ringside/testkit";
import { expect, test } from "vitest";
import { ModuloRing, modulo } from "../src/index.js";

describeContract("ModuloRing", ModuloRing, {
  model: listModel((nodes, key) => {
    const first = Number(fnv1a64(key) % BigInt(nodes.length));
    return [...nodes.slice(first), ...nodes.slice(0, first)].map((node) => node.id);
  }),
});
describePinned("modulo", ModuloRing);

test.each([1, 3, 49, 64, 1000, 65_537, 999_983])(
  "the remainder of all 64 bits is exact with %i nodes",
  (size) => {
    const keys = sampleKeys(5000);
    const owners = new ModuloRing(range(size).map(String)).assign(keys);
    expect([...owners]).toEqual(keys.map((key) => Number(fnv1a64(key) % BigInt(size))));
  },
);

test("a custom hash may give numbers or bigints, and replicas wrap round", () => {
  expect(idsOf(new ModuloRing(["a", "b", "c"], { hash: Number }).getNodes(5, 3))).toEqual(["c", "a", "b"]);
  expect(new ModuloRing(["a", "b", "c"], { hash: () => 2n ** 64n }).getNode("k")?.id).toBe("b");
});

test.each([-1, 0.5, undefined, "1"])("a custom hash that returns %s is refused", (value) => {
  expect(errorCode(() => new ModuloRing(["a"], { hash: () => value }).getNode("k"))).toBe("INVALID_OPTION");
});

test("modulo() takes ids as they are", () => {
  expect([modulo(12345, 10), modulo(-0, 7), modulo(2n ** 64n - 1n, 1000)]).toEqual([5, 0, 615]);
  for (const key of [-1, -1n, 1.5, 2 ** 53, "1"]) expect(errorCode(() => modulo(key, 3))).toBe("INVALID_KEY");
  for (const buckets of [0, -1, 1.5]) expect(errorCode(() => modulo(1, buckets))).toBe("INVALID_OPTION");
});
