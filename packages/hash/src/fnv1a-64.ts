import fnv from "fnv-plus";
import { borrowArray, type HashInput } from "./utf8.js";

/** FNV-1a 64, as an unsigned bigint. For lookups, `fnv1a64Into` gives the same value without allocating. */
export function fnv1a64(input: HashInput): bigint {
  // fnv-plus takes no bytes and encodes lone surrogates its own way, so it gets one UTF-16 unit a byte.
  let units = "";
  for (const byte of borrowArray(input)) units += String.fromCharCode(byte);
  return BigInt(`0x${fnv.fast1a64(units)}`);
}
