import { RingsideError, show } from "./error.js";
import { isRecord } from "./is-record.js";
import { checkNodeLimit } from "./limits.js";
import type { RingNode } from "./node.js";
import type { Strategy } from "./strategy.js";

const FIELDS = ["id", "weight", "zone", "excludes", "data"];
const NO_TAGS: readonly string[] = Object.freeze([]);

/** Checks a node as the user gave it, and returns the frozen node. */
export function readNode<T>(
  input: unknown,
  strategy: Strategy<T>,
  listFields: readonly string[] = NO_TAGS,
): RingNode<T> {
  const entry = typeof input === "string" ? { id: input } : input;
  if (!isRecord(entry)) throw invalid(`Cannot use ${show(input)} as a node. Pass an id, or { id, ... }.`);
  const { id, weight = 1, zone, excludes = NO_TAGS, data } = entry;
  if (!isName(id)) throw invalid(`A node has the id ${show(id)}. An id is a string that is not empty.`);

  const { nodeFields = NO_TAGS } = strategy;
  for (const field of Object.keys(entry)) {
    if (FIELDS.includes(field) || nodeFields.includes(field) || listFields.includes(field)) continue;
    const known = [...FIELDS, ...nodeFields].join(", ");
    throw invalidField(id, "the unknown field", field, `A node has ${known}; put your own values in data.`);
  }
  if (typeof weight !== "number" || !Number.isFinite(weight) || weight <= 0) {
    throw invalidField(id, "weight", weight, "A weight is a finite number above 0.");
  }
  if (weight !== 1 && !strategy.capabilities.weights) {
    throw new RingsideError(
      "UNSUPPORTED",
      `Node ${show(id)} has weight ${weight}, but ${strategy.className} has no weights. Use RendezvousRing or VirtualNodeRing.`,
    );
  }
  if (zone !== undefined && typeof zone !== "string") throw invalidField(id, "zone", zone, "Pass a string.");
  if (!isTagList(excludes)) throw invalidField(id, "as excludes", excludes, "Pass an array of strings.");

  const tags = excludes.length === 0 ? NO_TAGS : Object.freeze([...excludes]);
  const node: RingNode<T> = { id, weight, zone, excludes: tags, data: data as T };
  for (const field of nodeFields) {
    const value = entry[field];
    if (value === undefined) continue;
    if (!isName(value)) throw invalidField(id, field, value, "Pass a string that is not empty.");
    Object.assign(node, { [field]: value });
  }
  return Object.freeze(node);
}

/** Checks a whole list. `entries` holds each node as it was given. */
export function readNodeList<T>(
  inputs: Iterable<unknown>,
  strategy: Strategy<T>,
): { byId: Map<string, RingNode<T>>; entries: unknown[] } {
  if (typeof inputs === "string" || typeof inputs?.[Symbol.iterator] !== "function") {
    throw invalid(`Cannot use ${show(inputs)} as a list of nodes. Pass an array, such as ["a", "b"].`);
  }
  if (Array.isArray(inputs)) checkNodeLimit(inputs.length);
  const byId = new Map<string, RingNode<T>>();
  const entries: unknown[] = [];
  for (const input of inputs) {
    const node = readNode(input, strategy, strategy.listFields);
    checkRoom(byId, node);
    byId.set(node.id, node);
    entries.push(input);
  }
  return { byId, entries };
}

/** The node with `changes` applied. */
export function changeNode<T>(node: RingNode<T>, changes: unknown, strategy: Strategy<T>): RingNode<T> {
  if (!isRecord(changes)) throw invalidField(node.id, "as changes", changes, "Pass an object.");
  const { id = node.id, weight = node.weight, excludes = node.excludes } = changes;
  if (id !== node.id) throw invalidField(node.id, "the new id", id, "Remove it and add another node.");
  return readNode({ ...node, ...changes, id, weight, excludes }, strategy);
}

/** Throws unless `node` may join `byId`. */
export function checkRoom<T>(byId: ReadonlyMap<string, RingNode<T>>, node: RingNode<T>): void {
  if (byId.has(node.id)) {
    throw new RingsideError(
      "DUPLICATE_NODE",
      `Node ${show(node.id)} is given twice. Give each node its own id, or change it with updateNode.`,
    );
  }
  checkNodeLimit(byId.size + 1);
}

export function isTagList(value: unknown): value is readonly string[] {
  if (!Array.isArray(value)) return false;
  for (let i = 0; i < value.length; i++) if (typeof value[i] !== "string") return false;
  return true;
}

function isName(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

function invalid(message: string): RingsideError {
  return new RingsideError("INVALID_NODE", message);
}

function invalidField(id: string, field: string, value: unknown, fix: string): RingsideError {
  return invalid(`Node ${show(id)} has ${field} ${show(value)}. ${fix}`);
}
