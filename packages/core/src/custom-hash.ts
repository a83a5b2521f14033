import { show } from "./error.js";
import type { KeyData } from "./key.js";
import { invalidOption } from "./options.js";

/**
 * A 32-bit hash, signed or unsigned. It must hash a string as its UTF-8 bytes, and give the same value in
 * every process. `seed` is the ring's option.
 */
export type HashFunction = (input: KeyData, seed: number) => number;

/** Wraps a user's hash, so that a result that is no 32-bit integer throws and does not misplace a key. */
export function checkedHash(hash: HashFunction, seed: number): (input: KeyData) => number {
  return (input) => {
    const value = hash(input, seed);
    if (Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 32) return value | 0;
    throw invalidOption(
      `Option hash returned ${show(value)} for ${show(input)}. It must return a 32-bit integer.`,
    );
  };
}
