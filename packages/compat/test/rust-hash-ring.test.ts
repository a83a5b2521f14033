import { describeContract, describePinned, range } from "@ringside/testkit";
import { expect, test } from "vitest";
import loadXxhash from "xxhash-wasm";
import { RustHashRing } from "../src/rust-hash-ring/index.js";
import { ringModel } from "./support/models.js";

const { h64 } = await loadXxhash();

describeContract("RustHashRing", RustHashRing, {
  options: { points: 20 },
  model: ringModel((nodes) => nodes.flatMap(({ id }) => range(20).map((i) => [h64(`${id}:${i}`), id])), h64),
});
describePinned("rust-hash-ring", RustHashRing);

test("places keys as the crate's own test expects", () => {
  const ids = range(6).map((i) => `localhost:${15324 + i}`);
  const ring = new RustHashRing(ids, { points: 10 });
  const keys = ["two", "seven", "hello", "dude", "fourteen", "five"];
  expect(keys.map((key) => ring.getNode(key)?.id)).toEqual(ids);
});

test.each([
  ["k2197738", "a:3145", "a"],
  ["k53706", "a:8108", "b"],
])("the low half decides for key %s, whose high half is that of point %s", (key, label, owner) => {
  expect(h64(key) >> 32n).toBe(h64(label) >> 32n);
  expect(h64(key) < h64(label)).toBe(owner === "a");
  expect(new RustHashRing(["a", "b"], { points: 10_000 }).getNode(key)?.id).toBe(owner);
});
