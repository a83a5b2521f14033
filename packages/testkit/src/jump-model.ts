import { fnv1a64 } from "@ringside/hash/fnv1a";

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);

/** Lamping and Veach's function, as in their paper. */
export function modelJump(start: bigint, buckets: number): number {
  let key = start;
  let bucket = -1;
  for (
    let next = 0;
    next < buckets;
    next = Math.trunc((bucket + 1) * (2 ** 31 / Number((key >> 33n) + 1n)))
  ) {
    bucket = next;
    key = wrap(key * 2862933555777941757n + 1n);
  }
  return bucket;
}

export function modelXorshift(start: bigint): bigint {
  let key = start ^ (start >> 12n);
  key ^= wrap(key << 25n);
  key ^= key >> 27n;
  return wrap(key * 2685821657736338717n);
}

/** All buckets in a key's order of preference, as carbon-c-relay draws them. */
export function modelJumpOrder<Bucket>(buckets: readonly Bucket[], text: string): Bucket[] {
  const left = [...buckets];
  const order: Bucket[] = [];
  for (let key = fnv1a64(text); left.length > 0; key = modelXorshift(key)) {
    const bucket = modelJump(key, left.length);
    order.push(left[bucket]);
    left[bucket] = left[left.length - 1];
    left.pop();
  }
  return order;
}
