import { digest } from "./digest.js";
import type { View } from "./view.js";

const PART_DIGITS = 16;

/** Keys that tell apart functions which agree on integers: by hash tag, case, prefix, encoding or length. */
const SHAPES: readonly ((n: number) => string)[] = [
  (n) => `user:{${n}}:name`,
  (n) => ` Key-${n} `,
  (n) => `/a.b/${n}?c=d#e`,
  (n) => `é星😀${n}`,
  (n) => `${n}`.padStart(300, "0"),
];

/**
 * A function cannot be stored, but what it does can: the first three nodes of some fixed keys, in one part for
 * integers and one for text. Stored snapshots hold these parts, so the keys of a part never change.
 */
export function fingerprint<T>(view: View<T>): string {
  const integers = Array.from({ length: 256 }, (_, i) => 1000 + 31 * i);
  const texts = SHAPES.flatMap((shape) => integers.slice(0, 32).map(shape));
  return part(view, integers.map(String)) + part(view, texts);
}

function part<T>(view: View<T>, keys: readonly string[]): string {
  const answers = keys.map((key) => {
    try {
      return view.take(key, 3, undefined).map((node) => node.id);
    } catch {
      return "refused"; // A function may accept only its own kind of key.
    }
  });
  return digest(answers).slice(0, PART_DIGITS);
}
