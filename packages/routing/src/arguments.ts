import { type HashRing, RingsideError } from "@ringside/core";
import { show } from "@ringside/core/extend";

/** How one option is checked, and its default. Core's `integerOption` and its kin return these. */
export interface OptionRule<Value> {
  readonly fallback: Value;
  /** Completes "It must be ...". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

export type OptionRules<Options> = { [Name in keyof Options]: OptionRule<Options[Name]> };

/** Checks options and fills in the defaults. Core's `readOptions` is for rings: it also admits `replicas`. */
export function readSettings<Options>(owner: string, given: unknown, rules: OptionRules<Options>): Options {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw invalidArgument(owner, "options", given, "an object");
  }
  for (const name of Object.keys(given)) {
    if (Object.hasOwn(rules, name)) continue;
    const known = Object.keys(rules).join(", ");
    throw new RingsideError("INVALID_OPTION", `${owner} has no option ${show(name)}. It has ${known}.`);
  }
  const settings = {} as Options;
  for (const name in rules) {
    const { fallback, expected, accepts } = rules[name];
    const value = (given as Partial<Options>)[name];
    if (value !== undefined && !accepts(value)) throw invalidArgument(owner, name, value, expected);
    settings[name] = value ?? fallback;
  }
  return settings;
}

export function isRing(value: unknown): value is HashRing {
  return typeof (value as HashRing | undefined)?.candidates === "function";
}

export function checkRing(owner: string, ring: unknown): void {
  if (!isRing(ring)) throw invalidArgument(owner, "ring", ring, "a HashRing, such as a RendezvousRing");
}

export function invalidArgument(owner: string, name: string, value: unknown, expected: string): Error {
  return new RingsideError("INVALID_OPTION", `${owner} got ${show(value)} as its ${name}. Pass ${expected}.`);
}
