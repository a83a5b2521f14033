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
import { VirtualNodeRing } from "../src/index.js";

/** The default placement as docs/strategies.md gives it: every point, by its distance from the key. */
function modelOrder(nodes, key, points = 160, hash = murmur3) {
  const distance = ({ id, weight }) =>
    Math.min(
      ...range(Math.max(1, Math.round(points * weight))).map((i) => (hash(`${i}:${id}`) - hash(key)) >>> 0),
    );
  return nodes
    .map((node) => ({ id: node.id, distance: distance(node) }))
    .sort((a, b) => a.distance - b.distance || (a.id < b.id ? -1 : 1))
    .map(({ id }) => id);
}

describeContract("VirtualNodeRing", VirtualNodeRing, { model: listModel(modelOrder) });
describePinned("ring", VirtualNodeRing);

const keys = sampleKeys(300);

describe("with a hash that can be checked by eye", () => {
  // Point i of node n is at 10i + n, and a key is at its own number: 2 4 6, 12 14 16, 22 24 26.
  const hash = (text) => Number(text.replace(":", ""));
  const ring = new VirtualNodeRing(["6", "4", "2"], { points: 3, hash });

  test("the owner is the first point at or after the key", () => {
    expect([0, 2, 3, 11, 14, 23, 26].map((key) => ring.getNode(key).id)).toEqual([
      "2",
      "2",
      "4",
      "2",
      "4",
      "4",
      "6",
    ]);
  });

  test("a key past the last point goes to the first, for owner and replicas alike", () => {
    for (const key of [27, 2 ** 32 - 1]) {
      expect(ring.getNode(key).id).toBe("2");
      expect(idsOf(ring.getNodes(key, 3))).toEqual(["2", "4", "6"]);
    }
    expect(idsOf(ring.getNodes(25, 3))).toEqual(["6", "2", "4"]);
  });

  test("ranges and shares are exact", () => {
    const bounds = (id) => ring.ranges(id).map(({ start, end }) => `${start}-${end}`);
    expect(bounds("2")).toEqual(["0-2", "7-12", "17-22", "27-4294967295"]);
    expect(bounds("4")).toEqual(["3-4", "13-14", "23-24"]);
    expect(Object.fromEntries(ring.shares())).toEqual({
      2: 1 - 12 / 2 ** 32,
      4: 6 / 2 ** 32,
      6: 6 / 2 ** 32,
    });
    expect(errorCode(() => ring.ranges("8"))).toBe("UNKNOWN_NODE");
  });

  test("a hash that fails on a node refuses that change alone", () => {
    const changing = ring.clone();
    expect(errorCode(() => changing.addNode("text"))).toBe("INVALID_OPTION");
    expect(changing.ranges()).toEqual(ring.ranges());
  });
});

describe("colliding points", () => {
  test("with a constant hash, ties go by id and every node is a candidate", () => {
    const ring = new VirtualNodeRing(["c", "a"], { hash: () => 7 });
    ring.addNode("b");
    expect(idsOf(ring.candidates("k"))).toEqual(["a", "b", "c"]);
  });

  test("are all kept, so that any history ends as a fresh build does", () => {
    const hash = (input) => murmur3(input) & 0xf0000001;
    const steps = fc.array(fc.tuple(fc.nat(7).map(String), fc.boolean()), { minLength: 10, maxLength: 30 });
    const property = fc.property(steps, (history) => {
      const ring = new VirtualNodeRing([], { points: 4, hash });
      for (const [id, look] of history) {
        if (!ring.removeNode(id)) ring.addNode(id);
        if (look) ring.getNode("k");
      }
      const some = keys.slice(0, 60);
      expect(some.map((key) => idsOf(ring.candidates(key)))).toEqual(
        some.map((key) => modelOrder(ring.nodes, key, 4, hash)),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

test("no two ids share a label", () => {
  const labels = [];
  new VirtualNodeRing(["s1:1", "s1:11", "1", "11", "1:1", ":1"], { hash: (label) => labels.push(label) });
  expect(new Set(labels).size).toBe(6 * 160);
});

test("a very light node still has a point", () => {
  const ring = new VirtualNodeRing([1024, 1024, 0.001].map((weight, i) => ({ id: `${i}`, weight })));
  expect(idsOf(ring.getNodes("k", 3)).sort()).toEqual(["0", "1", "2"]);
});

test("points: 1 is the plain successor ring, and the seed reaches keys and labels", () => {
  const ring = new VirtualNodeRing(range(50).map(String), { points: 1, seed: 0xfffffffe });
  const hash = (input) => murmur3(input, 0xfffffffe);
  for (const key of keys) expect(idsOf(ring.candidates(key))).toEqual(modelOrder(ring.nodes, key, 1, hash));
});

test.each([10, 160, 1000])("with %i points the spread of the shares is near 1/sqrt(points)", (points) => {
  const shares = [
    ...new VirtualNodeRing(
      range(400).map((i) => `node${i}`),
      { points },
    )
      .shares()
      .values(),
  ];
  const spread = Math.sqrt(shares.reduce((sum, share) => sum + (share * 400 - 1) ** 2, 0) / 400);
  expect(shares.reduce((a, b) => a + b)).toBe(1);
  expect(Math.abs(spread * Math.sqrt(points) - 1)).toBeLessThan(0.15);
});

test("three ids that differ in one digit share sequential keys evenly", () => {
  const owners = new VirtualNodeRing(["node1", "node2", "node3"]).assign(range(30_000));
  for (const index of range(3)) {
    expect(Math.abs(owners.filter((owner) => owner === index).length / 10_000 - 1)).toBeLessThan(
      3 / Math.sqrt(160),
    );
  }
});

test("ranges and arcs cover the ring, and agree with lookups", () => {
  const ring = new VirtualNodeRing(range(6).map(String), { replicas: 3 });
  const [ranges, arcs] = [ring.ranges(), ring.arcs()];
  for (const spans of [ranges, arcs]) {
    expect([...spans.map(({ start }) => start), 2 ** 32]).toEqual([0, ...spans.map(({ end }) => end + 1)]);
  }
  for (const key of keys) {
    const holdsKey = ({ end }) => ring.position(key) <= end;
    expect(ranges.find(holdsKey).node).toBe(ring.getNode(key));
    expect(arcs.find(holdsKey).nodes).toEqual(ring.getNodes(key));
  }
  expect([new VirtualNodeRing().ranges(), new VirtualNodeRing().arcs()]).toEqual([[], []]);
});

test("arcs reach a node with one point among 327,680, without a walk from each", () => {
  const nodes = [1024, 1024, 0.001].map((weight, i) => ({ id: `${i}`, weight }));
  const ring = new VirtualNodeRing(nodes, { replicas: 3 });
  const arcs = ring.arcs();
  expect(arcs.every((arc) => arc.nodes.length === 3)).toBe(true);
  for (const key of keys.slice(0, 20)) {
    const position = ring.position(key);
    expect(arcs.find(({ end }) => position <= end).nodes).toEqual(ring.getNodes(key));
  }
});

test("a change hashes only the node that changed", () => {
  let hashed = 0;
  const ring = new VirtualNodeRing([], { points: 2, hash: () => Math.imul(++hashed, 0x9e3779b9) });
  for (const i of range(10_000)) ring.addNode(`${i}`);
  ring.getNode("k");
  ring.removeNode("17");
  ring.getNode("k");
  expect(hashed).toBe(2 * 10_000 + 2);
});

test("more than 20,000,000 points are refused before any is hashed", () => {
  const hash = () => expect.unreachable();
  expect(errorCode(() => new VirtualNodeRing(["a", "b"], { points: 10_000_001, hash }))).toBe(
    "LIMIT_EXCEEDED",
  );
  const ring = new VirtualNodeRing(["a"]);
  expect(errorCode(() => ring.addNode({ id: "b", weight: 125_000 }))).toBe("LIMIT_EXCEEDED");
  expect(errorCode(() => ring.updateNode("a", { weight: Number.MAX_VALUE }))).toBe("LIMIT_EXCEEDED");
  expect(ring.toJSON()).toEqual(new VirtualNodeRing(["a"]).toJSON());
});
