import {
  describeContract,
  describePinned,
  errorCode,
  idsOf,
  listModel,
  modelJumpOrder,
  range,
  sampleKeys,
} from "@ringside/testkit";
import { expect, test } from "vitest";
import { CarbonJumpRing } from "../src/index.js";
import { jumpOrder } from "./model.js";

const INSTANCES = ["=2", "", "=10", "=1a", "=b", "", "=2", "=1", "=a", "=30", "", "=3"];

for (const dialect of ["carbon-c-relay", "buckytools"]) {
  describeContract(`CarbonJumpRing (${dialect})`, CarbonJumpRing, {
    options: { dialect },
    id: (i) => `10.0.0.${i}:2003${INSTANCES[i % INSTANCES.length]}`,
    model: listModel((nodes, key) => jumpOrder(dialect, nodes, key)),
  });
}
describePinned("carbon-jump", CarbonJumpRing);

test.each([
  ["carbon-c-relay", range(12)],
  ["buckytools", [0, 1, 10, 11, 2, 3, 4, 5, 6, 7, 8, 9]],
])("%s puts instances 0 to 11 in the order %j", (dialect, order) => {
  const id = (instance) => `host:2003=${instance}`;
  const ring = new CarbonJumpRing(range(12).reverse().map(id), { dialect });
  for (const key of sampleKeys(50))
    expect(idsOf(ring.candidates(key))).toEqual(modelJumpOrder(order.map(id), key));
});

test("a node that is no destination is refused", () => {
  const ring = new CarbonJumpRing(["a"]);
  expect(errorCode(() => ring.addNode("a b"))).toBe("INVALID_NODE");
  expect(errorCode(() => ring.setNodes(["a b"]))).toBe("INVALID_NODE");
  expect(idsOf(ring.nodes)).toEqual(["a"]);
});
