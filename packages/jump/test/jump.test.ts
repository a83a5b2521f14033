import {
  chiSquareDeviations,
  describeContract,
  describePinned,
  describeUniformity,
  errorCode,
  idsOf,
  modelJump,
  modelJumpOrder,
  modelXorshift,
  range,
  readVectors,
  sampleKeys,
  tally,
} from "@ringside/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { JumpRing, jump, xorshift } from "../src/index.js";

function model() {
  const buckets = [];
  return {
    add({ id }) {
      const bucket = buckets.find((each) => each.id === id) ?? buckets.find((each) => each.vacant);
      if (bucket) Object.assign(bucket, { id, vacant: false });
      else buckets.push({ id, vacant: false });
    },
    remove(id) {
      if (buckets.at(-1).id === id && !buckets.some((each) => each.vacant)) buckets.pop();
      else buckets.find((each) => each.id === id).vacant = true;
    },
    order: (key) => idsOf(modelJumpOrder(buckets, key).filter((each) => !each.vacant)),
  };
}

describeContract("JumpRing", JumpRing, { model });
describePinned("jump", JumpRing);
describeUniformity(JumpRing);

describe("jump() and xorshift()", () => {
  const { source, cases } = readVectors("jump-functions");

  test(`agree with ${source}`, () => {
    expect(cases.length).toBeGreaterThan(0);
    for (const vector of cases) {
      const key = BigInt(vector.key);
      expect([1, 2, 10, 1000, 65536, 2147483647].map((buckets) => jump(key, buckets))).toEqual(
        vector.buckets,
      );
      expect(xorshift(key)).toBe(BigInt(vector.xorshift));
    }
  });

  test("agree with BigInt arithmetic, also where adding one carries into the high half", () => {
    const multiplier = 2862933555777941757n;
    let inverse = 1n;
    for (const _ of range(6)) inverse = BigInt.asUintN(64, inverse * (2n - multiplier * inverse));
    const carrying = fc
      .bigInt(0n, 2n ** 32n)
      .map((high) => BigInt.asUintN(64, ((high << 32n) - 1n) * inverse));
    const keys = fc.oneof(fc.bigInt(0n, 2n ** 64n - 1n), carrying, fc.maxSafeNat());
    const property = fc.property(keys, fc.integer({ min: 1 }), (key, buckets) => {
      expect(jump(key, buckets)).toBe(modelJump(BigInt(key), buckets));
      expect(xorshift(key)).toBe(modelXorshift(BigInt(key)));
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });

  test("refuse what is no 64-bit key or bucket count", () => {
    for (const key of [-1, -1n, 2n ** 64n, 2 ** 53, 0.5, "1"]) {
      expect(errorCode(() => jump(key, 3))).toBe("INVALID_KEY");
      expect(errorCode(() => xorshift(key))).toBe("INVALID_KEY");
    }
    for (const buckets of [0, 1.5, 2 ** 31, Number.NaN])
      expect(errorCode(() => jump(1, buckets))).toBe("INVALID_OPTION");
  });
});

describe("vacant buckets", () => {
  const layout = (ring) =>
    ring
      .toJSON()
      .nodes.map(({ id, vacant }) => (vacant ? `(${id})` : id))
      .join(" ");

  test("removing a middle node moves only its keys, to their next replica, evenly", () => {
    const keys = sampleKeys(20_000);
    const ring = new JumpRing(["a", "b", "c", "d", "e"]);
    const before = keys.map((key) => idsOf(ring.getNodes(key, 2)));
    ring.removeNode("c");
    expect(keys.map((key) => ring.getNode(key).id)).toEqual(
      before.map(([owner, next]) => (owner === "c" ? next : owner)),
    );
    expect(chiSquareDeviations(tally(ring.assign(keys), 4))).toBeLessThan(4);
  });

  test("only the last node of a ring with no vacancy shrinks it", () => {
    const ring = new JumpRing(["a", "b", "c", "d"]);
    for (const id of ["d", "a", "c"]) ring.removeNode(id);
    expect(layout(ring)).toBe("(a) b (c)");
    expect([ring.size, idsOf(ring.nodes)]).toEqual([1, ["b"]]);
  });

  test("a node takes the bucket that it left, else the lowest vacant one, else a new one", () => {
    const ring = new JumpRing(["a", ...["b", "c", "d"].map((id) => ({ id, vacant: true }))]);
    expect(ring.findNode("b")).toBeUndefined();
    for (const id of ["d", "x", "b", "y"]) ring.addNode(id);
    expect(layout(ring)).toBe("a x b d y");
  });

  test("a vacancy is written only in a list, and only as true or false", () => {
    expect(errorCode(() => new JumpRing().addNode({ id: "a", vacant: true }))).toBe("INVALID_NODE");
    expect(errorCode(() => new JumpRing([{ id: "a", vacant: "yes" }]))).toBe("INVALID_NODE");
    expect(errorCode(() => new JumpRing(["a", { id: "a", vacant: true }]))).toBe("DUPLICATE_NODE");
  });
});
