import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { murmur3x64 } from "@ringside/hash/murmur3";

export type KrakenHash = "murmur3" | "sha256";

/** Kraken's hashes, each as a number between 0 and 1. */
export const UNIT_HASHES: Record<KrakenHash, (bytes: Uint8Array) => number> = {
  murmur3: (bytes) => wordToUnit(firstWord(bytes)),
  // Kraken rounds to 53 bits and then divides by 2^256 - 1, which gives the same double.
  sha256: (bytes) => Number(BigInt(`0x${bytesToHex(sha256(bytes))}`)) / 2 ** 256,
};

/** The low 53 bits of a 64-bit word in hex, over 2^53. Zero has no logarithm, so such a word is hashed again. */
export function wordToUnit(word: string): number {
  return (low53(word) || low53(firstWord(hexToBytes(word)))) / 2 ** 53;
}

function firstWord(bytes: Uint8Array): string {
  return murmur3x64(bytes).slice(0, 16);
}

function low53(word: string): number {
  const high = Number.parseInt(word.slice(0, 8), 16) & 0x1fffff;
  return high * 2 ** 32 + Number.parseInt(word.slice(8), 16);
}
