import type { KeyData } from "@ringside/core/extend";
import { fingerprint32 } from "farmhash-modern";

/**
 * FarmHash Fingerprint32, unsigned. In an input of up to four bytes, FarmHash in C++ sign-extends those above
 * 127. The vectors do not, and neither does this library.
 */
export function fingerprint(input: KeyData): number {
  // The library refuses the arrays of another realm, such as a test runner's sandbox.
  return fingerprint32(typeof input === "string" ? input : new Uint8Array(input));
}
