import type { KeyData } from "@ringside/core/extend";
import { fingerprint32 } from "farmhash-modern";

/**
 * FarmHash Fingerprint32, unsigned. Like Ringpop's vectors, and unlike FarmHash in C++, this library does not
 * sign-extend the bytes of an input of up to four.
 */
export function fingerprint(input: KeyData): number {
  // The library refuses the arrays of another realm, such as a test runner's sandbox.
  return fingerprint32(typeof input === "string" ? input : new Uint8Array(input));
}
