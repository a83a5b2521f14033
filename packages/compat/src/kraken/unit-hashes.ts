import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { murmur3x64Into } from "@ringside/hash/murmur3";

export type KrakenHash = "murmur3" | "sha256";

const digest = /* @__PURE__ */ new Int32Array(4);

/** Kraken's hashes, each as a number between 0 and 1. */
export const UNIT_HASHES: Record<KrakenHash, (bytes: Uint8Array) => number> = {
  murmur3: (bytes) => wordToUnit(firstWord(bytes)),
  // Kraken rounds to 53 bits and then divides by 2^256 - 1, which gives the same double.
  sha256: (bytes) => Number(BigInt(`0x${bytesToHex(sha256(bytes))}`)) / 2 ** 256,
};

/** The low 53 bits of a 64-bit word, over 2^53. Zero has no logarithm, so such a word is hashed again. */
export function wordToUnit(word: Int32Array): number {
  return (low53(word) || low53(firstWord(bigEndian(word)))) / 2 ** 53;
}

/** As its high and low halves, which are valid until the next call. */
function firstWord(bytes: Uint8Array): Int32Array {
  murmur3x64Into(bytes, digest);
  return digest;
}

function low53(word: Int32Array): number {
  return (word[0] & 0x1fffff) * 2 ** 32 + (word[1] >>> 0);
}

function bigEndian(word: Int32Array): Uint8Array {
  return Uint8Array.from({ length: 8 }, (_, i) => word[i >> 2] >>> (24 - 8 * (i & 3)));
}
