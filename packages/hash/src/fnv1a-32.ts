import { borrowBytes, type HashInput } from "./utf8.js";

const OFFSET_BASIS = 0x811c9dc5 | 0;
const PRIME = 0x01000193;

/** FNV-1a 32, as an unsigned integer. */
export function fnv1a32(input: HashInput): number {
  return fnv1a32Signed(input) >>> 0;
}

/**
 * The same 32 bits as `fnv1a32`, signed. This is the one for lookups: it allocates nothing for bytes or ASCII
 * text, whereas V8 may box a result above 2^31.
 */
export function fnv1a32Signed(input: HashInput): number {
  return typeof input === "string" ? hashText(input) : hashBytes(input);
}

function hashText(text: string): number {
  let hash = OFFSET_BASIS;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return hashBytes(text);
    hash = Math.imul(hash ^ code, PRIME);
  }
  return hash;
}

function hashBytes(input: HashInput): number {
  const { bytes, length } = borrowBytes(input);
  let hash = OFFSET_BASIS;
  for (let i = 0; i < length; i++) hash = Math.imul(hash ^ bytes[i], PRIME);
  return hash;
}
