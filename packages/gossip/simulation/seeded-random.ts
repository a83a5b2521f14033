import { murmur3 } from "@ringside/hash/murmur3";

/** Numbers from 0 up to 1 that depend on `seed` alone. */
export function seededRandom(seed: number): () => number {
  let draws = 0;
  return () => murmur3(String(draws++), seed) / 2 ** 32;
}
