import { RingsideError } from "@ringside/core";
import { show } from "@ringside/core/extend";
import { jumpHalves, xorshiftHalves } from "./kernel.js";

const MAX_BUCKETS = 2 ** 31 - 1;
const halves = new Int32Array(2);

/**
 * Jump consistent hash: the key's bucket, from 0 to `buckets - 1`. The key is not hashed first.
 * @param key An unsigned 64-bit integer.
 * @param buckets From 1 to 2^31 - 1.
 */
export function jump(key: bigint | number, buckets: number): number {
  if (!Number.isInteger(buckets) || buckets < 1 || buckets > MAX_BUCKETS) {
    throw new RingsideError(
      "INVALID_OPTION",
      `Cannot use ${show(buckets)} buckets. Pass an integer from 1 to ${MAX_BUCKETS}.`,
    );
  }
  return jumpHalves(split(key), buckets);
}

/**
 * One step of xorshift*, which turns a key into the key of its next replica.
 * @param key An unsigned 64-bit integer.
 */
export function xorshift(key: bigint | number): bigint {
  xorshiftHalves(split(key));
  return (BigInt(halves[0] >>> 0) << 32n) | BigInt(halves[1] >>> 0);
}

function split(key: bigint | number): Int32Array {
  if (typeof key === "bigint" && BigInt.asUintN(64, key) === key) {
    halves[0] = Number(key >> 32n);
    halves[1] = Number(key & 0xffffffffn);
  } else if (typeof key === "number" && Number.isSafeInteger(key) && key >= 0) {
    halves[0] = key / 2 ** 32;
    halves[1] = key;
  } else {
    throw new RingsideError(
      "INVALID_KEY",
      `Cannot use ${show(key)} as a 64-bit key. Pass a safe integer of 0 or more, or a bigint below 2^64; ` +
        "for a signed value, pass BigInt.asUintN(64, key).",
    );
  }
  return halves;
}
