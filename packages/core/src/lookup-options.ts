import { show } from "./error.js";
import type { LookupOptions } from "./hash-ring.js";
import { isRecord } from "./is-record.js";
import type { RingNode } from "./node.js";
import { invalidOption } from "./options.js";
import { isTagList } from "./read-node.js";

export function checkLookupOptions(options: unknown): void {
  if (!isRecord(options)) throw invalid("options", options, "an object");
  for (const name in options) {
    if (name === "tags" || name === "filter" || name === "spreadZones") continue;
    throw invalidOption(`A lookup has no option ${show(name)}. It has tags, filter, spreadZones.`);
  }
  const { tags, filter, spreadZones } = options;
  if (tags !== undefined && !isTagList(tags)) throw invalid("tags", tags, "an array of strings");
  if (filter !== undefined && typeof filter !== "function") throw invalid("filter", filter, "a function");
  if (spreadZones !== undefined && typeof spreadZones !== "boolean") {
    throw invalid("spreadZones", spreadZones, "true or false");
  }
}

export function checkCount(count: number): void {
  if ((Number.isInteger(count) && count >= 0) || count === Infinity) return;
  throw invalid("count", count, "an integer of 0 or more");
}

export function isEligible<T>(node: RingNode<T>, { tags, filter }: LookupOptions<T>): boolean {
  const { excludes } = node;
  if (tags !== undefined && excludes.length > 0) {
    for (let i = 0; i < tags.length; i++) if (excludes.includes(tags[i])) return false;
  }
  if (filter === undefined) return true;
  const verdict: unknown = filter(node);
  return typeof verdict === "boolean" ? verdict : isTruthy(verdict);
}

// A promise is truthy, so an async filter would let every node through, those that are down included.
function isTruthy(verdict: unknown): boolean {
  if (!(verdict instanceof Promise)) return Boolean(verdict);
  throw invalidOption("A lookup's filter returned a promise. It must answer at once, with true or false.");
}

function invalid(name: string, value: unknown, expected: string): Error {
  return invalidOption(`A lookup got ${show(value)} as its ${name}. Pass ${expected}.`);
}
