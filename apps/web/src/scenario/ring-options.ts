import type { StrategyName } from "@ringside/inputs";
import type { Scenario } from "./scenario.js";

export const CARBON_POINTS = 100;

/** The constructor's options, without those at their defaults. The page's rings and its code both use these. */
export function ringOptions(
  name: StrategyName,
  scenario: Scenario,
): Record<string, string | number | boolean> {
  const { replicas, points, dialect, hashType, diverseReplicas } = scenario;
  const isCarbon = name === "carbon";
  return {
    ...(replicas !== 1 && { replicas }),
    ...(name === "ring" && points !== 160 && { points }),
    ...(isCarbon && dialect !== "carbon" && { dialect }),
    ...(isCarbon && hashType !== "carbon_ch" && { hashType }),
    ...(isCarbon && diverseReplicas !== (dialect === "carbon") && { diverseReplicas }),
  };
}
