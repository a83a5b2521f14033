import { fnv1a32 } from "@ringside/hash/fnv1a";
import { murmur3 } from "@ringside/hash/murmur3";
import {
  describeContract,
  describePinned,
  errorCode,
  idsOf,
  listModel,
  range,
  sampleKeys,
} from "@ringside/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { RendezvousRing } from "../src/index.js";
import { negativeLog, score, toUnit } from "../src/score.js";
import { modelOrder, modelScore } from "./model.js";

describeContract("RendezvousRing", RendezvousRing, { model: listModel(modelOrder) });
describePinned("hrw", RendezvousRing);

const keys = sampleKeys(300);

test.each([
  ["equal weights", () => 3],
  ["mixed weights", (i) => 0.25 + (i % 7)],
])("many nodes with %s and a seed agree with the model at every count", (_, weightOf) => {
  const nodes = range(101).map((i) => ({ id: `node-${i}`, weight: weightOf(i) }));
  const ring = new RendezvousRing(nodes, { seed: 0xfffffffe });
  for (const key of keys) {
    const expected = modelOrder(nodes, key, 0xfffffffe);
    expect(ring.getNode(key).id).toBe(expected[0]);
    for (const count of [3, 16, 17, 101])
      expect(idsOf(ring.getNodes(key, count))).toEqual(expected.slice(0, count));
  }
});

test("score() gives the weighted formula", () => {
  const ring = new RendezvousRing(["a", { id: "b", weight: 2.5 }]);
  for (const key of keys) expect(ring.score(key, "b") / modelScore(key, ring.nodes[1])).toBeCloseTo(1, 14);
  expect(errorCode(() => ring.score("k", "c"))).toBe("UNKNOWN_NODE");
  expect(errorCode(() => ring.score(1.5, "a"))).toBe("INVALID_KEY");
});

test("the logarithm is accurate, and a higher draw always scores higher", () => {
  const atDoublings = range(31).map((bits) => Math.floor(2 ** (bits + 1.5)) - 1);
  const draws = fc.oneof(fc.nat(2 ** 32 - 2), fc.constantFrom(0, 2 ** 32 - 2, ...atDoublings));
  const property = fc.property(draws, fc.constantFrom(1e-290, 0.1, 1, 1e290), (draw, weight) => {
    expect(Math.abs(negativeLog(toUnit(draw)) / -Math.log(toUnit(draw)) - 1)).toBeLessThan(1e-15);
    expect(score(weight, toUnit(draw + 1))).toBeGreaterThan(score(weight, toUnit(draw)));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("ids and keys that run together share no score", () => {
  const ring = new RendezvousRing(["a", "ab", "s1:1", "s1:11"]);
  expect(ring.score("bc", "a")).not.toBe(ring.score("c", "ab"));
  expect(ring.score("1k", "s1:1")).not.toBe(ring.score("k", "s1:11"));
});

test.each([[[1024, 1024, 0.001]], [[Number.MAX_VALUE, 1, Number.MIN_VALUE]]])(
  "weights %j leave all three nodes candidates",
  (weights) => {
    const ring = new RendezvousRing(weights.map((weight, i) => ({ id: `${i}`, weight })));
    for (const key of keys) expect(idsOf(ring.getNodes(key, 3)).sort()).toEqual(["0", "1", "2"]);
  },
);

describe("custom functions", () => {
  test.each([[{ hash: () => 7 }], [{ score: () => 7 }]])(
    "with a constant %o, ties go by id in UTF-8 order",
    (options) => {
      const sorted = ["B", "a", "a1", "b", "\uffee", "😀"];
      const ring = new RendezvousRing(sorted.toReversed(), options);
      expect(ring.getNode("k").id).toBe("B");
      expect(idsOf(ring.getNodes("k", 3))).toEqual(sorted.slice(0, 3));
      expect(idsOf(ring.candidates("k"))).toEqual(sorted);
    },
  );

  test("the highest custom score wins", () => {
    const ring = new RendezvousRing(["10", "20", "30"], { score: (key, node) => -Math.abs(key - node.id) });
    expect(idsOf(ring.candidates(24))).toEqual(["20", "30", "10"]);
    expect(ring.score(24, "30")).toBe(-6);
  });

  test("a result that would misplace keys is refused", () => {
    expect(errorCode(() => new RendezvousRing(["a"], { score: () => Number.NaN }).getNode("k"))).toBe(
      "INVALID_OPTION",
    );
    expect(errorCode(() => new RendezvousRing(["a"], { hash: () => 0.5 }))).toBe("INVALID_OPTION");
    expect(errorCode(() => new RendezvousRing([], { score: () => 1, seed: 1 }))).toBe("INVALID_OPTION");
  });

  test.each([
    ["hash tags", (key) => /{(.+?)}/.exec(key)?.[1] ?? key],
    ["case", (key) => key.toLowerCase()],
    ["a query", (key) => key.split("?")[0]],
    ["encoding", (key) => Buffer.from(key, "latin1")],
    ["length", (key) => key.slice(0, 250)],
  ])("a hash that differs only in %s has another checksum, and opens no snapshot", (_, prepare) => {
    const hash = (key) => fnv1a32(prepare(key));
    const ring = new RendezvousRing(["a", "b"], { hash: fnv1a32 });
    expect(new RendezvousRing(ring.nodes, { hash }).checksum()).not.toBe(ring.checksum());
    expect(errorCode(() => RendezvousRing.fromJSON(ring.toJSON(), { hash }))).toBe("INVALID_SNAPSHOT");
  });

  test("a stored fingerprint keeps opening", () => {
    const options = { hash: "custom:e1aec81d6e3e9747b7f5248000396de4" };
    const snapshot = { format: 1, strategy: "hrw", options, nodes: [{ id: "a" }, { id: "b" }, { id: "c" }] };
    expect(RendezvousRing.fromJSON(snapshot, { hash: murmur3 }).size).toBe(3);
    expect(errorCode(() => RendezvousRing.fromJSON(snapshot, { hash: fnv1a32 }))).toBe("INVALID_SNAPSHOT");
    const cutShort = { ...snapshot, options: { hash: "custom:" } };
    expect(errorCode(() => RendezvousRing.fromJSON(cutShort, { hash: murmur3 }))).toBe("INVALID_SNAPSHOT");
  });

  test("a snapshot opens only with the same function", () => {
    const ring = new RendezvousRing(["a", "b", "c"], { hash: fnv1a32 });
    const snapshot = JSON.parse(JSON.stringify(ring));
    const other = (input) => fnv1a32(input) ^ 0x5bd1e995;
    expect(RendezvousRing.fromJSON(snapshot, { hash: fnv1a32 }).assign(keys)).toEqual(ring.assign(keys));
    expect(ring.clone().assign(keys)).toEqual(ring.assign(keys));
    expect(() => RendezvousRing.fromJSON(snapshot)).toThrow("Pass it to fromJSON again");
    expect(errorCode(() => RendezvousRing.fromJSON(snapshot, { hash: other }))).toBe("INVALID_SNAPSHOT");
    expect(new RendezvousRing(ring.nodes, { hash: other }).checksum()).not.toBe(ring.checksum());
    const plain = new RendezvousRing(["a"]).toJSON();
    expect(errorCode(() => RendezvousRing.fromJSON(plain, { hash: fnv1a32 }))).toBe("INVALID_OPTION");
  });
});
