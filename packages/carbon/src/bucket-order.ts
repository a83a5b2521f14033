import { compareText } from "@ringside/core/extend";

type Instances = readonly (string | undefined)[];

const INTEGER = /^[+-]?\d+$/;

/** Those with an instance first, as numbers where both are integers, else as text; then the rest as given. */
export function relayOrder(instances: Instances): number[] {
  const numbers = instances.map((instance = "") => (INTEGER.test(instance) ? Number(instance) : undefined));
  return mergeSort([...instances.keys()], (a, b) => {
    const [left, right] = [instances[a], instances[b]];
    if (left === undefined || right === undefined) {
      return Number(left === undefined) - Number(right === undefined);
    }
    if (numbers[a] === undefined || numbers[b] === undefined) return compareText(left, right);
    return (numbers[a] - numbers[b]) | 0; // The relay narrows the difference to a C int.
  });
}

// A mix of numbers and text has no consistent order (2 < 10 < 1a < 2), so the result depends on the steps of
// the sort. The relay calls qsort, and these are its steps in glibc.
function mergeSort(items: number[], compare: (a: number, b: number) => number): number[] {
  if (items.length < 2) return items;
  const left = mergeSort(items.slice(0, items.length >> 1), compare);
  const right = mergeSort(items.slice(items.length >> 1), compare);
  let [l, r] = [0, 0];
  return items.map(() =>
    r === right.length || (l < left.length && compare(left[l], right[r]) <= 0) ? left[l++] : right[r++],
  );
}

/**
 * buckytools appends a destination without an instance, and puts one with an instance before the first whose
 * instance is greater as text. That equals a stable sort in which the former borrows the greatest instance so far.
 */
export function buckytoolsOrder(instances: Instances): number[] {
  let greatest = "";
  const keys = instances.map((instance = greatest) => {
    if (compareText(instance, greatest) > 0) greatest = instance;
    return instance;
  });
  return [...instances.keys()].sort((a, b) => compareText(keys[a], keys[b]));
}
