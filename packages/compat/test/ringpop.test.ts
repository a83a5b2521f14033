import {
  describeContract,
  describePinned,
  describeVectors,
  errorCode,
  idsOf,
  range,
  readVectors,
  sampleKeys,
} from "@ringside/testkit";
import { fingerprint32 } from "farmhashjs";
import { expect, test } from "vitest";
import { type RingpopNodeInput, RingpopRing } from "../src/ringpop/index.js";
import { ringModel } from "./support/models.js";

describeContract("RingpopRing", RingpopRing, {
  // Ports such as 21 and 211 share labels.
  id: (i) => `10.0.0.1:2${i}`,
  model: ringModel(
    (nodes) =>
      nodes
        .map(({ id }) => id)
        .sort()
        .flatMap((id) => range(100).map((i) => [fingerprint32(`${id}${i}`), id])),
    fingerprint32,
  ),
});
describeVectors("ringpop", RingpopRing);
describePinned("ringpop", RingpopRing);

const { cases } = readVectors<{ name: string; nodes: RingpopNodeInput[]; checksum: number }>("ringpop");
test.each(cases)("ringpopChecksum is Ringpop's for $name", ({ nodes, checksum }) => {
  expect(new RingpopRing(nodes).ringpopChecksum()).toBe(checksum);
});

const owners = (ring: RingpopRing) => ring.assign(sampleKeys(500));

test("an address equal to the id is no identity, and a new address moves no key of a member with one", () => {
  const ring = new RingpopRing(["a:1", "b:1"]);
  const plain = owners(ring);
  ring.updateNode("a:1", { address: "a:1" });
  expect(owners(ring)).toEqual(plain);

  ring.updateNode("a:1", { address: "c:1" });
  const named = owners(ring);
  expect(named).not.toEqual(plain);
  ring.updateNode("a:1", { address: "d:1" });
  expect(owners(ring)).toEqual(named);
  expect(ring.findNode("a:1")?.address).toBe("d:1");
});

test("a shared point goes to the lower address, not the lower id", () => {
  // The label "a#0" is both the first of identity "a" and the first of address "a#".
  const order = (address: string) => idsOf(new RingpopRing([{ id: "a", address }, "a#"]).getNodes("a#0", 2));
  expect(order("0")).toEqual(["a", "a#"]);
  expect(order("z")).toEqual(["a#", "a"]);
});

test.each(["", 3000, null])("the address %j is refused", (address) => {
  expect(errorCode(() => new RingpopRing([{ id: "a", address }]))).toBe("INVALID_NODE");
});
