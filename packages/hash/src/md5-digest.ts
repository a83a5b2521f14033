import { md5 as nobleMd5 } from "@noble/hashes/legacy.js";
import { borrowArray, type HashInput } from "./utf8.js";

/** The 16 bytes of the MD5 digest. For lookups, `md5Into` gives the same value without allocating. */
export function md5(input: HashInput): Uint8Array {
  return nobleMd5(borrowArray(input));
}
