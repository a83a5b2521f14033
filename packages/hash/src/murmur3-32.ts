import { borrowBytes, type HashInput } from "./utf8.js";

/**
 * MurmurHash3 x86 32, as an unsigned integer. It allocates nothing for bytes or ASCII text.
 * @param seed An unsigned 32-bit integer.
 */
export function murmur3(input: HashInput, seed = 0): number {
  // The workers return signed values: V8 boxes a number above 2^31 that crosses a call it has not inlined.
  return (typeof input === "string" ? hashText(input, seed | 0) : hashBytes(input, seed | 0)) >>> 0;
}

function hashText(text: string, seed: number): number {
  const length = text.length;
  let hash = seed;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    const a = text.charCodeAt(i);
    const b = text.charCodeAt(i + 1);
    const c = text.charCodeAt(i + 2);
    const d = text.charCodeAt(i + 3);
    if ((a | b | c | d) > 0x7f) return hashBytes(text, seed);
    hash = absorb(hash, a | (b << 8) | (c << 16) | (d << 24));
  }
  let tail = 0;
  for (let shift = 0; i < length; i++, shift += 8) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return hashBytes(text, seed);
    tail |= code << shift;
  }
  return finish(hash, tail, length);
}

function hashBytes(input: HashInput, seed: number): number {
  const { bytes, length } = borrowBytes(input);
  let hash = seed;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    hash = absorb(hash, bytes[i] | (bytes[i + 1] << 8) | (bytes[i + 2] << 16) | (bytes[i + 3] << 24));
  }
  let tail = 0;
  for (let shift = 0; i < length; i++, shift += 8) tail |= bytes[i] << shift;
  return finish(hash, tail, length);
}

const scramble = (block: number): number => {
  const product = Math.imul(block, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
};

const absorb = (hash: number, block: number): number => {
  const mixed = hash ^ scramble(block);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + (0xe6546b64 | 0)) | 0;
};

// An empty tail scrambles to zero, so it needs no case of its own.
const finish = (state: number, tail: number, length: number): number => {
  let hash = state ^ scramble(tail) ^ length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
};
