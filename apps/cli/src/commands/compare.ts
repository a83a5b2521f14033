import { compareStrategies, type RingFactory } from "@ringside/analysis";
import { STRATEGY_NAMES } from "@ringside/inputs";
import type { Command } from "commander";
import { type KeyFlags, keyOptions, keysOf } from "../options/keys.js";
import { type NodeFlags, nodeOptions, nodesOf } from "../options/nodes.js";
import { addOptions, choice, commonOptions, option } from "../options/option.js";
import {
  checkSettings,
  type Settings,
  settingOptions,
  settingsFor,
  settingsOf,
  spreadZonesOption,
} from "../options/settings.js";
import { impliedBy } from "../rings/build-ring.js";
import { ALL_STRATEGIES, strategyNamed } from "../rings/catalogue.js";
import { indentedJson } from "../terminal/escape.js";
import { write } from "../terminal/streams.js";
import { comparisonTable } from "./comparison-table.js";

interface CompareFlags extends NodeFlags, KeyFlags {
  strategy?: string[];
  spreadZones?: boolean;
}

const DEFAULT_NODES = 10;
const HELP = `
With no options, it compares ${STRATEGY_NAMES.join(", ")} on 100,000 keys and ${DEFAULT_NODES} nodes.

Examples:
  ringside compare --nodes a,b,c --key-count 1000000 --key-kind uuid
  find /usr -type f | ringside compare --keys-file - --node-count 12
  ringside compare --nodes-file nodes.csv --keys-file users.csv --key-column email --json
  ringside compare --strategy ring,ketama --points 1000 --replicas 3`;

export function addCompare(program: Command): void {
  const names = (text: string): string[] => text.split(",").map(choice(ALL_STRATEGIES));
  const strategies = option("--strategy <names>", `with commas between: ${ALL_STRATEGIES.join(", ")}`, names);
  addOptions(program.command("compare"), {
    Keys: keyOptions(),
    Nodes: nodeOptions(),
    Strategies: [strategies, ...settingOptions(), spreadZonesOption()],
    Options: commonOptions(),
  })
    .description("measure balance, keys moved and lookup time of each strategy")
    .addHelpText("after", HELP)
    .action(compare);
}

async function compare(flags: CompareFlags): Promise<void> {
  const names: readonly string[] = flags.strategy ?? STRATEGY_NAMES;
  const given = settingsOf(flags);
  checkSettings(given, names);
  const source = await nodesOf(flags, DEFAULT_NODES);
  const implied = impliedBy(source);

  const factories: Record<string, RingFactory> = {};
  for (const name of names) {
    const fromFile = name === implied.strategy ? settingsFor(name, implied.settings) : {};
    const fromFlags = settingsFor(name, given);
    // With other points, carbon would not be the Graphite that the ring is being compared with.
    if (name === "carbon" && names.includes("ring")) delete fromFlags.points;
    factories[name] = await factoryOf(name, { ...fromFile, ...fromFlags });
  }

  const { origin, batches } = keysOf(flags);
  const { replicas = 1 } = { ...implied.settings, ...given } as { replicas?: number };
  const comparison = await compareStrategies(factories, source.nodes, batches, {
    replicas,
    spreadZones: flags.spreadZones,
  });
  if (comparison.keys === 0) throw new Error(`There are no keys ${origin}.`);
  await write(flags.json ? indentedJson(comparison) : comparisonTable(comparison, origin));
}

async function factoryOf(strategy: string, settings: Settings): Promise<RingFactory> {
  const Ring = await strategyNamed(strategy).load();
  // A bad option is an error. Thrown inside the comparison, it would pass for a refusal of the nodes.
  new Ring([], settings);
  return (nodes) => new Ring(nodes, settings);
}
