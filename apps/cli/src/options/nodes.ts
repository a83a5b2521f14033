import { existsSync } from "node:fs";
import type { HashRing } from "@ringside/core";
import { show } from "@ringside/core/extend";
import { defaultNodes, type NodeFile, readNodes } from "@ringside/inputs";
import type { Option } from "commander";
import { openFile } from "../open-file.js";
import { restoreSnapshot } from "../rings/restore-snapshot.js";
import { warn } from "../terminal/streams.js";
import { type CommonFlags, integer, option } from "./option.js";

export interface NodeFlags extends CommonFlags {
  nodes?: string;
  nodeCount?: number;
  nodesFile?: string;
  snapshot?: string;
}

export interface NodeSource extends Omit<NodeFile, "notes"> {
  /** The ring of `snapshot`, which was opened to check it. */
  restored?: HashRing;
}

const MAX_NODES = 1_000_000;

export function nodeOptions(): Option[] {
  const options = [
    option("--nodes <a,b,c>", "ids, with commas between"),
    option("--node-count <n>", "that many, named node-1, node-2 and so on", integer(1, MAX_NODES)),
    option("--nodes-file <file>", "a list, CSV (id, weight, zone), JSON or carbon.conf; - is standard input"),
    option("--snapshot <file>", "a ring's snapshot"),
  ];
  return options.map((each, i) => each.conflicts(options.slice(i + 1).map((other) => other.attributeName())));
}

/** @param defaultCount How many nodes to make up when the flags name none. Without it, that is an error. */
export async function nodesOf(flags: NodeFlags, defaultCount?: number): Promise<NodeSource> {
  const { nodes, nodesFile, snapshot, encoding, nodeCount = defaultCount } = flags;
  if (nodesFile !== undefined) return readNodeFile(nodesFile, encoding);
  if (snapshot !== undefined) {
    const source = await readNodeFile(snapshot, encoding);
    if (source.snapshot !== undefined) return source;
    throw new Error(`${snapshot} has nodes, but is no snapshot. Give it as --nodes-file.`);
  }
  if (nodes !== undefined) {
    if (/[./]/.test(nodes) && existsSync(nodes)) {
      throw new Error(`--nodes takes ids, and ${nodes} is a file. Give it as --nodes-file.`);
    }
    if (!nodes.includes(",") && /\s/.test(nodes.trim()))
      throw new Error("--nodes needs commas between its ids.");
    if (/^(\d+|[^,]*;[^,]*)$/.test(nodes)) {
      warn(
        "note",
        `--nodes ${show(nodes)} is one node. Put commas between ids, or give a number as --node-count.`,
      );
    }
    return inlineNodes(nodes, "--nodes");
  }
  if (nodeCount !== undefined) return fromIds(defaultNodes(nodeCount));
  throw new Error("Name the nodes with --nodes, --node-count, --nodes-file or --snapshot.");
}

export async function readNodeFile(path: string, encoding: string | undefined): Promise<NodeSource> {
  const { name, bytes } = openFile(path);
  const { notes, ...source } = await readNodes(bytes, { name, encoding });
  for (const note of notes) warn("note", note);
  return { ...source, restored: source.snapshot && (await restoreSnapshot(source.snapshot, name)) };
}

export function inlineNodes(list: string, flag: string): NodeSource {
  const ids = list
    .replace(/,\s*$/, "")
    .split(",")
    .map((id) => id.trim());
  if (ids.includes("")) throw new Error(`${flag} has an empty id. Write a list such as a,b,c.`);
  const seen = new Set<string>();
  for (const id of ids) {
    if (seen.has(id)) throw new Error(`${flag} has node ${show(id)} twice. Give each its own id.`);
    seen.add(id);
  }
  return fromIds(ids);
}

function fromIds(ids: readonly string[]): NodeSource {
  const nodes = ids.map((id) => ({ id }));
  return { nodes, entries: nodes };
}
