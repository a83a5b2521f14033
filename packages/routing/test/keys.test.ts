import { errorCode } from "@ringside/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hashTag, joinKey } from "../src/index.js";
import { SEEDED } from "./rings.js";

const MANY = { ...SEEDED, numRuns: 1000 };
const bytes = (key) => (key instanceof Uint8Array ? key : new TextEncoder().encode(`${key}`));
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });

test.each([
  [["ab", "c"], "2:ab,1:c,"],
  [["a", "bc"], "1:a,2:bc,"],
  [["a"], "1:a,"],
  [[""], "0:,"],
  [["", ""], "0:,0:,"],
  [[42, 42n, "42", -0, -1], "2:42,2:42,2:42,1:0,2:-1,"],
  [[2n ** 64n - 1n], "20:18446744073709551615,"],
  [["é", "吉", "😀"], "2:é,3:吉,4:😀,"],
  [["\ud83d", "\ude00"], "3:\ud83d,3:\ude00,"],
  [["a", Uint8Array.of(0xff), 7], Uint8Array.of(...bytes("1:a,1:"), 0xff, ...bytes(",1:7,"))],
])("the encoding of key parts is pinned: %#", (parts, joined) => {
  expect(joinKey(parts)).toEqual(joined);
});

test("parts of any type can be read back from the joined bytes, so they never run together", () => {
  const text = textOf("1", ":", ",", "é", "\0", "\ud83d", "\ude00");
  const part = fc.oneof(text, fc.uint8Array(), fc.maxSafeInteger(), fc.bigInt());
  const property = fc.property(fc.array(part, { minLength: 1, maxLength: 4 }), (parts) => {
    const found = [];
    for (let rest = bytes(joinKey(parts)); rest.length > 0; ) {
      const start = rest.indexOf(0x3a) + 1;
      const end = start + Number(String.fromCharCode(...rest.subarray(0, start - 1)));
      found.push(rest.slice(start, end));
      rest = rest.subarray(end + 1);
    }
    expect(found).toEqual(parts.map(bytes));
    expect(joinKey(parts.map(bytes))).toEqual(bytes(joinKey(parts)));
  });
  fc.assert(property, MANY);
});

test("what is no list of keys is refused", () => {
  const holed = Object.assign(new Array(2), [bytes("a")]);
  for (const parts of [[], "ab", undefined, [null], [1.5], [2 ** 53], [["a"]], new Array(1), holed]) {
    expect(errorCode(() => joinKey(parts))).toBe("INVALID_KEY");
  }
});

test.each([
  ["{user1000}.following", "user1000"],
  ["foo{}{bar}", "foo{}{bar}"],
  ["foo{{bar}}zap", "{bar"],
  ["foo{bar}{zap}", "bar"],
  ["}a{b}", "b"],
  ["a}b{c", "a}b{c"],
  ["a}b", "a}b"],
  ["", ""],
  [42, "42"],
])("the hash tag of %j is %j", (key, tag) => {
  expect(hashTag(key)).toBe(tag);
  expect(hashTag(bytes(key))).toEqual(bytes(tag));
});

test("text and its bytes have the same hash tag, by Redis's rule", () => {
  const property = fc.property(textOf("{", "}", "a", "\n", "ŻŽ", "\ud83d", "\ude00"), (key) => {
    const tag = /^[^{]*\{([^}]+)\}/.exec(key)?.[1] ?? key;
    expect(hashTag(key)).toBe(tag);
    expect(hashTag(bytes(key))).toEqual(bytes(tag));
  });
  fc.assert(property, MANY);
});

test("a hash tag may be any bytes, but must come from a key", () => {
  expect(hashTag(Uint8Array.of(0xfe, 0x7b, 0, 0xff, 0x7d))).toEqual(Uint8Array.of(0, 0xff));
  expect(errorCode(() => hashTag(null))).toBe("INVALID_KEY");
});
