import { RingsideError, show } from "./error.js";
import { isRecord } from "./is-record.js";

/** How one option is checked, and its default. */
export interface OptionRule<Value> {
  readonly fallback: Value;
  /** Completes "It must be ...". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

/** An integer from `min` to `max`. */
export function integerOption(fallback: number, min: number, max = Infinity): OptionRule<number> {
  return {
    fallback,
    expected: max === Infinity ? `an integer of ${min} or more` : `an integer from ${min} to ${max}`,
    accepts: (value) => Number.isSafeInteger(value) && (value as number) >= min && (value as number) <= max,
  };
}

/** One of some values. The first is the default. */
export function choiceOption<const Value>(...choices: [Value, ...Value[]]): OptionRule<Value> {
  return {
    fallback: choices[0],
    expected: choices.map(show).join(" or "),
    accepts: (value) => choices.includes(value as Value),
  };
}

/** A function of the user's, with no default. */
export function functionOption<Callback>(): OptionRule<Callback | undefined> {
  return { fallback: undefined, expected: "a function", accepts: (value) => typeof value === "function" };
}

/** Checks a constructor's options against `rules` and `replicas`, and fills in the defaults. */
export function readOptions<Options>(
  className: string,
  given: unknown,
  rules: { [Name in keyof Options]: OptionRule<Options[Name]> },
): NoInfer<Options> & { replicas: number } {
  if (!isRecord(given)) throw invalidOption(`${className} got ${show(given)} as options. Pass an object.`);
  const allRules: Record<string, OptionRule<unknown>> = { replicas: integerOption(1, 1), ...rules };
  for (const name of Object.keys(given)) {
    if (Object.hasOwn(allRules, name)) continue;
    const known = Object.keys(allRules).join(", ");
    throw invalidOption(`${className} has no option ${show(name)}. It has ${known}.`);
  }
  const options: Record<string, unknown> = {};
  for (const [name, rule] of Object.entries(allRules)) {
    const value = given[name];
    if (value !== undefined && !rule.accepts(value)) {
      throw invalidOption(`Option ${name} of ${className} is ${show(value)}. It must be ${rule.expected}.`);
    }
    options[name] = value ?? rule.fallback;
  }
  return options as Options & { replicas: number };
}

export function invalidOption(message: string): RingsideError {
  return new RingsideError("INVALID_OPTION", message);
}
