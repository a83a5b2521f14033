import murmur from "murmurhash3js-revisited";
import { borrowArray, type HashInput } from "./utf8.js";

/** MurmurHash3 x64 128 with seed 0, as 32 hex digits: the first 64-bit word, then the second. */
export function murmur3x64(input: HashInput): string {
  return murmur.x64.hash128(borrowArray(input));
}
