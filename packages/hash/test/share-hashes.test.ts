import { expect, test } from "vitest";
import { fnv1a64Batch } from "../src/fnv1a.js";
import { shareHashes } from "../src/kernel.js";
import { md5Batch } from "../src/md5.js";
import { murmur3Batch, murmur3x64Batch } from "../src/murmur3.js";

const HASHES = [murmur3Batch, (keys) => murmur3Batch(keys, 7), murmur3x64Batch, fnv1a64Batch, md5Batch];
const hashAll = (keys) => HASHES.map((hash) => hash(keys));

test("shared hashes are those of each function and seed, whatever a caller did with its copy", () => {
  const keys = ["a", "é", Uint8Array.of(1)];
  const [expected, ofOthers] = [hashAll(keys), hashAll(["b"])];
  shareHashes(keys, () => {
    for (const hashes of hashAll(keys)) hashes.fill(0);
    expect(hashAll(["b"])).toEqual(ofOthers);
    expect(hashAll(keys)).toEqual(expected);
  });
});

test("the keys are read once for each hash, and again when the work has ended or failed", () => {
  let reads = 0;
  const keys = Object.defineProperty([], 0, {
    get() {
      reads++;
      return "a";
    },
  });
  const readsOf = (work) => {
    reads = 0;
    work();
    return reads;
  };
  const once = readsOf(() => md5Batch(keys));
  expect(readsOf(() => shareHashes(keys, () => [md5Batch(keys), md5Batch(keys)]))).toBe(once);
  expect(() => shareHashes(keys, () => md5Batch(keys) && JSON.parse("{"))).toThrow(SyntaxError);
  expect(readsOf(() => md5Batch(keys))).toBe(once);
});
