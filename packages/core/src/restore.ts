import { RingsideError, show } from "./error.js";
import { isRecord } from "./is-record.js";
import { invalidOption } from "./options.js";
import { CUSTOM, type RingSnapshot } from "./snapshot.js";

/**
 * The body of a strategy's `fromJSON`: checks the snapshot, and builds the ring from its nodes and options.
 * @param functions The options that were functions, which a snapshot cannot hold.
 */
export function restore<Ring extends { toJSON(): RingSnapshot }>(
  RingClass: new (nodes: never, options: never) => Ring,
  strategy: string,
  snapshot: unknown,
  functions: object = {},
): Ring {
  const { nodes, options } = checkSnapshot(snapshot, strategy);
  const custom = Object.keys(options).filter((name) => String(options[name]).startsWith(CUSTOM));
  const given = checkFunctions(functions, custom);

  let ring: Ring;
  try {
    ring = new RingClass(nodes as never, { ...options, ...given } as never);
  } catch (cause) {
    if (!(cause instanceof RingsideError) || cause.code === "LIMIT_EXCEEDED") throw cause;
    throw new RingsideError("INVALID_SNAPSHOT", `The snapshot is damaged. ${cause.message}`, { cause });
  }
  for (const name of custom) {
    if (ring.toJSON().options[name] === options[name]) continue;
    throw invalid(`With this ${name} function, keys land elsewhere than in the snapshot. Pass the original.`);
  }
  return ring;
}

function checkSnapshot(snapshot: unknown, strategy: string): Pick<RingSnapshot, "nodes" | "options"> {
  if (!isRecord(snapshot)) {
    throw invalid(`Cannot use ${show(snapshot)} as a snapshot. Pass what toJSON gave, parsed if it is text.`);
  }
  if (snapshot.format !== 1) {
    throw invalid(`The snapshot has format ${show(snapshot.format)}, and this release reads format 1.`);
  }
  if (snapshot.strategy !== strategy) {
    throw invalid(
      `The snapshot is of strategy ${show(snapshot.strategy)}, not "${strategy}". Use that class.`,
    );
  }
  const { nodes, options } = snapshot;
  if (!Array.isArray(nodes)) throw invalid(`The snapshot has ${show(nodes)} as nodes, not an array.`);
  if (!isRecord(options)) throw invalid(`The snapshot has ${show(options)} as options, not an object.`);
  for (const [name, value] of Object.entries(options)) {
    if (typeof value === "object") throw invalid(`The snapshot has ${show(value)} as option ${show(name)}.`);
  }
  return { nodes, options: options as RingSnapshot["options"] };
}

function checkFunctions(functions: unknown, custom: readonly string[]): Record<string, unknown> {
  if (!isRecord(functions)) {
    throw invalidOption(
      `fromJSON got ${show(functions)} as its functions. Pass an object, such as { hash }.`,
    );
  }
  for (const name of custom) {
    if (typeof functions[name] === "function") continue;
    throw invalid(`The ring had a custom function as option ${show(name)}. Pass it to fromJSON again.`);
  }
  const given = Object.entries(functions).filter(([, value]) => value !== undefined);
  for (const [name] of given) {
    if (custom.includes(name)) continue;
    throw invalidOption(
      `The ring had no custom function as option ${show(name)}. Do not pass it to fromJSON.`,
    );
  }
  return Object.fromEntries(given);
}

function invalid(message: string): RingsideError {
  return new RingsideError("INVALID_SNAPSHOT", message);
}
