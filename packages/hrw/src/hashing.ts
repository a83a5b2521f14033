import { checkedHash, type HashFunction, type KeyData } from "@ringside/core/extend";
import { murmur3Signed, murmur3x64 } from "@ringside/hash/murmur3";

/** The 64 bits that stand for a node in every draw. The multiplier is odd. */
export interface NodeHash {
  readonly salt: number;
  readonly multiplier: number;
}

export interface Hashing {
  /** Signed, which spares V8 an allocation. */
  readonly hashKey: (key: KeyData) => number;
  readonly hashNode: (id: string) => NodeHash;
}

export function defaultHashing(seed: number): Hashing {
  return {
    hashKey: (key) => murmur3Signed(key, seed),
    hashNode(id) {
      const hex = murmur3x64(id);
      return {
        salt: Number.parseInt(hex.slice(0, 8), 16) | 0,
        multiplier: Number.parseInt(hex.slice(8, 16), 16) | 1,
      };
    },
  };
}

export function customHashing(hash: HashFunction, seed: number): Hashing {
  const hashKey = checkedHash(hash, seed);
  return { hashKey, hashNode: (id) => ({ salt: hashKey(`0:${id}`), multiplier: hashKey(`1:${id}`) | 1 }) };
}
