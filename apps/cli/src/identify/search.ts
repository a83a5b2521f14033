import { nodeFinder } from "@ringside/analysis";
import { type LoadedStrategy, narrowNodes, type Settings } from "@ringside/catalogue";
import { type HashRing, type LookupOptions, RingsideError } from "@ringside/core";
import type { NodeEntry } from "@ringside/inputs";
import {
  type Agreement,
  agreementOf,
  beyondChance,
  evidenceOf,
  type Meanings,
  type Predict,
  standIns,
} from "./agreement.js";
import { listsFor, type NodeList, reordered } from "./node-lists.js";
import type { Sample } from "./sample.js";

/** One way in which the keys may have been placed. */
export interface Guess {
  readonly strategy: LoadedStrategy;
  readonly settings: Settings;
  readonly list: NodeList;
  /** The order of the list was read off the sample, which makes a fit far easier to come by. */
  readonly isFitted?: boolean;
}

/** A guess that is worth a word. */
export interface Finding extends Guess {
  readonly fraction: number;
  /** Chance does not explain it. */
  readonly isTelling: boolean;
}

/** Most guesses are ruled out by this many keys. */
const SCREEN_KEYS = 300;
const KEYS_A_PLACE = 10;
/** A guess of more points takes too long to build. */
const MAX_SIZE = 2_000_000;
/** That one of 10,000 wrong guesses passes, in one run of 100. */
const ENOUGH_EVIDENCE = Math.log(10_000 * 100);

/** Tries guesses on a sample. */
export class Search {
  private readonly sample: Sample;
  private readonly given: readonly NodeEntry[];
  private readonly lookup: LookupOptions | undefined;
  private readonly meanings = new Map<LoadedStrategy, Meanings>();

  constructor(sample: Sample, given: readonly NodeEntry[], spreadZones = false) {
    this.sample = sample;
    this.given = given;
    this.lookup = spreadZones ? { spreadZones } : undefined;
  }

  /** How many more nodes there are than the sample names. */
  get unlistedNodes(): number {
    return this.given.length - this.sample.names.length;
  }

  /** Tries all of a strategy's usual settings, spellings and orders. */
  *explore(strategy: LoadedStrategy, combinations: readonly Settings[]): Generator<Finding> {
    const lists = listsFor(strategy, this.given);
    for (const settings of combinations) {
      const order = roleOfOrder(strategy, settings);
      for (const list of lists) {
        const guess = { strategy, settings, list };
        const ring = build(guess);
        const finding = ring && this.test(guess, ring);
        if (finding) yield finding;
        if (!ring || order === "none" || finding?.fraction === 1 || (order === "ties" && !finding)) continue;
        for (const other of [
          ...reordered(list).map((each) => ({ ...guess, list: each })),
          ...this.fit(guess, ring),
        ]) {
          yield* [this.test(other) ?? []].flat();
        }
      }
    }
  }

  private test(guess: Guess, ring = build(guess)): Finding | undefined {
    if (ring === undefined) return undefined;
    const { sightings } = this.sample;
    const agreementOn = (keys: number): Agreement | undefined =>
      attempt(() =>
        agreementOf(
          this.predictor(ring),
          sightings.slice(0, keys),
          this.meaningsFor(guess.strategy),
          this.given.length,
        ),
      );
    const first = agreementOn(SCREEN_KEYS);
    if (first === undefined || (first.fraction < 1 && beyondChance(first) < 0.2)) return undefined;
    const all = agreementOn(Infinity);
    if (all === undefined) return undefined;
    const orders = guess.isFitted ? ring.nodes.reduce((total, _, i) => total + Math.log(i + 1), 0) : 0;
    // Keys that differ in their last digit fall together under many hashes, so a little agreement is no sign.
    const isTelling =
      beyondChance(all) >= 1 / 3 && evidenceOf(all, sightings.length) > ENOUGH_EVIDENCE + orders;
    const { fraction } = all;
    return isTelling || (fraction === 1 && !guess.isFitted) ? { ...guess, fraction, isTelling } : undefined;
  }

  /** The sample's names that no strategy so far could take for a node. */
  unknownNames(): string[] {
    const all = [...this.meanings.values()];
    return this.sample.names.filter((_, name) => all.every((meanings) => meanings[name].length === 0));
  }

  private fit(guess: Guess, ring: HashRing): Guess[] {
    const sightings = this.sample.sightings.slice(0, SCREEN_KEYS + KEYS_A_PLACE * ring.size);
    const places = attempt(() => standIns(this.predictor(ring), sightings, this.meaningsFor(guess.strategy)));
    if (places === undefined) return [];
    const byIndex = new Map(guess.list.entries.map((entry) => [entry.data, entry]));
    const entries = guess.list.entries.map((entry) => byIndex.get(places.get(entry.data as number)) ?? entry);
    return [
      { ...guess, isFitted: true, list: { entries, changes: [...guess.list.changes, "in another order"] } },
    ];
  }

  private predictor(ring: HashRing): Predict {
    return (key) => ring.getNodes(key, ring.replicas, this.lookup).map((node) => node.data as number);
  }

  /** Each system has its own idea of which spellings are one server. */
  private meaningsFor(strategy: LoadedStrategy): Meanings {
    const known = this.meanings.get(strategy);
    if (known !== undefined) return known;
    const indexes = new Map(this.given.map(({ id }, index) => [id, index]));
    const ring = attempt(() => new strategy.Ring(indexes.keys()));
    const find = ring && nodeFinder(ring);
    const meanings = this.sample.names.map((name) =>
      (find?.(name) ?? [{ id: name }]).flatMap(({ id }) => indexes.get(id) ?? []),
    );
    this.meanings.set(strategy, meanings);
    return meanings;
  }
}

function build({ strategy, settings, list: { entries } }: Guess): HashRing | undefined {
  if (strategy.sizeOf(entries, settings) > MAX_SIZE) return undefined;
  return attempt(() => new strategy.Ring(narrowNodes(entries, strategy.nodeFields), settings));
}

/** What the order of the nodes decides: nothing, only who wins where points collide, or the place of most keys. */
function roleOfOrder({ Ring }: LoadedStrategy, settings: Settings): "none" | "ties" | "places" {
  const ids = ["a:1", "b:1", "c:1", "d:1"];
  const [ring, turned] = [ids, [...ids.slice(1), ids[0]]].map((nodes) => new Ring(nodes, settings));
  if (ring.capabilities.orderIndependent) return "none";
  const keys = Array.from({ length: 20 }, (_, i) => `${1000 + 397 * i}`);
  return keys.filter((key) => ring.getNode(key)?.id !== turned.getNode(key)?.id).length > 5
    ? "places"
    : "ties";
}

/** A strategy that refuses the nodes or a key did not place them. */
function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof RingsideError) return undefined;
    throw error;
  }
}
