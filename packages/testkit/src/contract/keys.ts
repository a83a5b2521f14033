import { runInNewContext } from "node:vm";
import type { Key } from "@ringside/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { errorCode, idsOf } from "../helpers.js";
import type { Subject } from "./subject.js";

export function describeKeys({ create, ids, hexKeys }: Subject): void {
  describe("keys", () => {
    const ring = create(ids(9));
    const order = (key: Key): string[] => idsOf(ring.getNodes(key, 9));

    test("a string lands with its UTF-8 bytes", () => {
      const unit = fc.oneof(fc.nat(0x7f), fc.nat(0xffff), fc.integer({ min: 0xd800, max: 0xdfff }));
      const text = hexKeys
        ? fc.stringMatching(/^([0-9a-f]{2}){0,40}$/)
        : fc.array(unit, { maxLength: 80 }).map((units) => String.fromCharCode(...units));
      fc.assert(
        fc.property(text, (key) => void expect(order(new TextEncoder().encode(key))).toEqual(order(key))),
        { seed: 1, numRuns: 200 },
      );
    });

    test("bytes may be a Buffer, part of a larger array, or from another realm", () => {
      expect(order(Buffer.from("abcd"))).toEqual(order("abcd"));
      expect(order(new TextEncoder().encode("00abcd00").subarray(2, 6))).toEqual(order("abcd"));
      expect(order(runInNewContext("Uint8Array.of(97, 98, 99, 100)"))).toEqual(order("abcd"));
    });

    test("an integer lands with its decimal text", () => {
      const anyInteger = [0, -0, -7, 12344, 12345, -(2n ** 70n)];
      for (const key of [42, 42n, Number.MAX_SAFE_INTEGER, 2n ** 64n, ...(hexKeys ? [] : anyInteger)]) {
        expect(order(key)).toEqual(order(String(key)));
      }
    });

    test("the empty key is a key", () => {
      expect(order("")).toHaveLength(9);
    });

    test.runIf(!hexKeys)("__proto__ and constructor are ordinary text, as keys and as ids", () => {
      const odd = create(["__proto__", "constructor"]);
      expect(idsOf(odd.getNodes("__proto__", 2)).sort()).toEqual(["__proto__", "constructor"]);
      expect(odd.findNode("toString")).toBeUndefined();
      expect(odd.clone().findNode("__proto__")?.id).toBe("__proto__");
      expect(order("constructor")).toEqual(order(Buffer.from("constructor")));
    });

    test("anything else is refused, also by an empty ring", () => {
      const refused = [undefined, null, Number.NaN, 1.5, 2 ** 53, Infinity, {}, [], true, Symbol("key")];
      for (const key of [...refused, new Uint16Array(1), new ArrayBuffer(1), Object.create(null)] as Key[]) {
        expect(errorCode(() => ring.getNode(key))).toBe("INVALID_KEY");
        expect(errorCode(() => ring.getNodes(key, 0))).toBe("INVALID_KEY");
        expect(errorCode(() => ring.candidates(key))).toBe("INVALID_KEY");
        expect(errorCode(() => ring.assign([key]))).toBe("INVALID_KEY");
        expect(errorCode(() => create().getNode(key))).toBe("INVALID_KEY");
      }
    });
  });
}
