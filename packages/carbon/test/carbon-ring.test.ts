import { describeContract, describePinned, errorCode, idsOf, range, sampleKeys } from "@ringside/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CarbonRing } from "../src/index.js";
import { ringModel } from "./model.js";

const DIALECTS = ["carbon", "carbon-c-relay", "buckytools"];
const keys = sampleKeys(200);

for (const dialect of DIALECTS) {
  describeContract(`CarbonRing (${dialect})`, CarbonRing, {
    options: { dialect },
    model: () => ringModel({ dialect }),
  });
}
describePinned("carbon", CarbonRing);

describe.each(DIALECTS)("the %s dialect agrees with its model", (dialect) => {
  // Instances repeat across hosts, so with fnv1a_ch whole nodes collide.
  const pool = [
    "h1:2003",
    "h1:2004=a",
    "h1:2002=b",
    "h2:2003=a",
    "h2:2001",
    "h10:2003=b",
    "h3:2003",
    "h3:2005=a",
  ];

  test.each([
    { hashType: "carbon_ch", points: 300 },
    { hashType: "fnv1a_ch", points: 30 },
    { hashType: "fnv1a_ch", points: 30, diverseReplicas: dialect !== "carbon" },
  ])("through changes on colliding points, with %j", (more) => {
    const options = { dialect, ...more };
    const property = fc.property(
      fc.array(fc.constantFrom(...pool), { minLength: 8, maxLength: 20 }),
      (history) => {
        const [ring, model] = [new CarbonRing([], options), ringModel(options)];
        for (const id of history) {
          if (ring.removeNode(id)) model.remove(id);
          else for (const each of [(node) => ring.addNode(node), model.add]) each({ id });
        }
        const expected = keys.map((key) => model.order(key));
        for (const each of [ring, CarbonRing.fromJSON(JSON.parse(JSON.stringify(ring)))]) {
          expect(keys.map((key) => idsOf(each.candidates(key)))).toEqual(expected);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 12 });
  });
});

test("with more points than positions, points move past 65535 as in carbon", () => {
  const options = { points: 22_000 };
  const [ring, model] = [new CarbonRing(["a", "b", "c"], options), ringModel(options)];
  for (const id of ["a", "b", "c"]) model.add({ id });
  const some = keys.slice(0, 30);
  expect(some.map((key) => idsOf(ring.candidates(key)))).toEqual(some.map((key) => model.order(key)));
  expect(ring.ranges().at(-1).end).toBe(65535);
});

test("a position keeps its leading zero", () => {
  expect(new CarbonRing([], { hashType: "fnv1a_ch" }).position("41-e")).toBe(1526);
});

test("the port is not an instance", () => {
  const ring = new CarbonRing(["test01:2003", "test02:2003"]);
  const owners = [1, 2, 3].map((i) => ring.getNode(`statsd.disk.free${i}`).id);
  expect(owners).toEqual(["test02:2003", "test02:2003", "test01:2003"]);
});

describe("destinations", () => {
  const owners = (ids, options) => new CarbonRing(ids, options).assign(keys);

  test("every way to write one gives the same placement", () => {
    for (const id of ["a:2004:x", "a:2004=x", "a=x"])
      expect(owners([id, "b"])).toEqual(owners(["a:1:x", "b:2"]));
    expect(owners(["[::1]=x", "[::2]"])).toEqual(owners(["[::1]:2003:x", "[::2]:2003"]));
  });

  test.each([
    ["carbon-c-relay", 2003],
    ["buckytools", 0],
  ])("with no port, %s assumes %i", (dialect, port) => {
    const options = { dialect, hashType: "fnv1a_ch" };
    expect(owners(["a", "b"], options)).toEqual(owners([`a:${port}`, `b:${port}`], options));
  });

  test.each(["::1", "a:b", "a:2003:", "a:70000", "a b", " a", "a:1:x:y", "[::1", "a'b", "a,b", ":2003"])(
    "%j is refused",
    (id) => {
      for (const dialect of DIALECTS)
        expect(errorCode(() => new CarbonRing([id], { dialect }))).toBe("INVALID_NODE");
    },
  );

  test("carbon refuses the same host and instance twice, until the first has left", () => {
    const ring = new CarbonRing(["a:2003"]);
    expect(() => ring.addNode("a:2004")).toThrow(/"a:2003" and "a:2004" have the same host and instance/);
    ring.removeNode("a:2003");
    ring.addNode("a:2004");
    expect(ring.checksum()).toBe(new CarbonRing(["a:2004"]).checksum());
  });
});

describe("diverse replicas", () => {
  const ring = new CarbonRing(["a:1:x", "a:2:y", "b:1:x", "b:2:y"], { replicas: 3 });

  test("give one node a host, in lookups and in arcs", () => {
    const arcs = ring.arcs();
    for (const key of keys) {
      expect(
        ring
          .getNodes(key)
          .map(({ id }) => id[0])
          .sort(),
      ).toEqual(["a", "b"]);
      expect(arcs.find(({ end }) => ring.position(key) <= end).nodes).toEqual(ring.getNodes(key));
    }
  });

  test("do not count a skipped node against its host", () => {
    const filter = ({ id }) => id.endsWith("y");
    for (const key of keys)
      expect(idsOf(ring.getNodes(key, 2, { filter })).sort()).toEqual(["a:2:y", "b:2:y"]);
  });
});

describe("moved points", () => {
  const ring = new CarbonRing(range(40).map((i) => `host${i}`));
  ring.removeNode("host0");

  test("stay where they are when a node leaves, and the checksum shows it", () => {
    const fresh = new CarbonRing(ring.nodes);
    expect(ring.ranges()).not.toEqual(fresh.ranges());
    expect(ring.checksum()).not.toBe(fresh.checksum());
    expect(CarbonRing.fromJSON(JSON.parse(JSON.stringify(ring))).ranges()).toEqual(ring.ranges());
  });

  test.each([["text"], [[[100, 1]]], [[[0, -1]]], [[[0, 1e9]]], [[[0]]], [[]]])(
    "recorded as %j are refused",
    (moved) => {
      const snapshot = ring.toJSON();
      const nodes = snapshot.nodes.map((node) => ({ ...node, moved }));
      expect(errorCode(() => CarbonRing.fromJSON({ ...snapshot, nodes }))).toBe("INVALID_SNAPSHOT");
    },
  );
});

test.each(DIALECTS)("the %s dialect refuses more than 20,000,000 points", (dialect) => {
  const options = { dialect, points: 20_000_001 };
  expect(errorCode(() => new CarbonRing(["a"], options))).toBe("LIMIT_EXCEEDED");
  expect(errorCode(() => new CarbonRing([], options).addNode("a"))).toBe("LIMIT_EXCEEDED");
});
