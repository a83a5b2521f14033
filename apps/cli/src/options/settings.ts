import { Option } from "commander";
import { ALL_STRATEGIES, strategyNamed } from "../rings/catalogue.js";
import { choice, integer, option } from "./option.js";

/** A strategy's options, by the names that its class knows. */
export type Settings = Record<string, string | number | boolean>;

/** In `plan`, each setting also has a form for one side, such as `--to-points`. */
export type Side = "from" | "to";

const SETTINGS: Record<string, [value: string, description: string, parse?: (text: string) => unknown]> = {
  replicas: ["<n>", "how many nodes hold each key, its owner included (default: 1)", integer(1)],
  points: ["<n>", "points a node", integer(1)],
  seed: ["<n>", "the hash's seed", integer(0, 2 ** 32 - 1)],
  dialect: ["<name>", "the program to agree with"],
  hashType: ["<name>", "carbon_ch or fnv1a_ch"],
  diverseReplicas: [
    "<true|false>",
    "one replica a host",
    (text) => choice(["true", "false"])(text) === "true",
  ],
  hash: ["<name>", "murmur3 or sha256"],
};

export function flagOf(setting: string, side?: Side): string {
  return `--${side ? `${side}-` : ""}${setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function strategyOption(description: string, side?: Side): Option {
  return option(`${flagOf("strategy", side)} <name>`, description, choice(ALL_STRATEGIES));
}

export function settingOptions(side?: Side): Option[] {
  return Object.entries(SETTINGS).map(([name, [value, description, parse]]) => {
    const users = ALL_STRATEGIES.filter((strategy) => strategyNamed(strategy).options.includes(name));
    const help = users.length < ALL_STRATEGIES.length ? `${description} (${users.join(", ")})` : description;
    return option(`${flagOf(name, side)} ${value}`, help, parse).hideHelp(side !== undefined);
  });
}

export function spreadZonesOption(): Option {
  return new Option("--spread-zones", "put replicas in different zones first");
}

/** The settings that were given. */
export function settingsOf(flags: object, side?: Side): Settings {
  const given = flags as Partial<Settings>;
  return Object.fromEntries(
    Object.keys(SETTINGS).flatMap((name) => {
      const value = given[side ? side + name[0].toUpperCase() + name.slice(1) : name];
      return value === undefined ? [] : [[name, value]];
    }),
  );
}

/** Those of the settings that a strategy has. */
export function settingsFor(strategy: string, settings: object = {}): Settings {
  const { options } = strategyNamed(strategy);
  return Object.fromEntries(Object.entries(settings).filter(([name]) => options.includes(name)));
}

/** Refuses a setting that none of the strategies has, since it would have no effect. */
export function checkSettings(settings: Settings, strategies: readonly string[], side?: Side): void {
  for (const name of Object.keys(settings)) {
    if (strategies.some((strategy) => strategyNamed(strategy).options.includes(name))) continue;
    throw new Error(`${flagOf(name, side)} is no option of ${[...new Set(strategies)].join(" or ")}.`);
  }
}
