import type { HashRing } from "@ringside/core";
import { STRATEGY_NAMES } from "@ringside/inputs";
import type { Scenario } from "../scenario/scenario.js";
import type { Lookup, Place } from "./messages.js";
import { hasPoints, positionsOf, ringPair } from "./rings.js";

/** Builds the scenario's rings once, for any number of keys. */
export function locator(scenario: Scenario): (key: string) => Lookup {
  const { replicas, spreadZones } = scenario;
  const finders = STRATEGY_NAMES.map((name): ((key: string) => Place) => {
    const pair = ringPair(name, scenario);
    if ("refusal" in pair) return () => ({ name, ...pair });
    const { before, after } = pair;
    const positions = hasPoints(before) ? positionsOf(before.ranges()) : 0;
    return (key) => {
      const idsIn = (ring: HashRing): string[] =>
        ring.getNodes(key, replicas, { spreadZones }).map(({ id }) => id);
      const turn = hasPoints(before) ? before.position(key) / positions : undefined;
      return { name, ids: idsIn(before), idsAfter: after && idsIn(after), turn };
    };
  });
  return (key) => ({ scenario, key, places: finders.map((find) => find(key)) });
}
