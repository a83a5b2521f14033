import { compareText } from "@ringside/core/extend";

type Instances = readonly (string | undefined)[];

const INTEGER = /^[+-]?\d+$/;

/** Those with an instance first, as numbers where both are integers, else as text; then the rest as given. */
export function relayOrder(instances: Instances): number[] {
  const indexes = [...instances.keys()];
  const named = indexes.filter((index) => instances[index] !== undefined);
  const unnamed = indexes.filter((index) => instances[index] === undefined);
  const numbers = instances.map((instance = "") => (INTEGER.test(instance) ? Number(instance) : undefined));
  const compare = (a: number, b: number): number => {
    const [left, right] = [numbers[a], numbers[b]];
    if (left !== undefined && right !== undefined) return left - right;
    return compareText(instances[a] as string, instances[b] as string);
  };

  const integers = named.filter((index) => numbers[index] !== undefined).length;
  if (integers === 0 || integers === named.length) return named.sort(compare).concat(unnamed);

  // A mix has no consistent order (2 < 10 < 1a < 2), so only the relay's own steps give its result.
  const order: number[] = [];
  for (const index of named) {
    const before = order.findIndex((other) => compare(other, index) > 0);
    order.splice(before < 0 ? order.length : before, 0, index);
  }
  return order.concat(unnamed);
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
