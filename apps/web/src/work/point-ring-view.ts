import { balanceByPoints, planRanges } from "@ringside/analysis";
import type { LoadedStrategy } from "@ringside/catalogue";
import type { NodeInput } from "@ringside/core";
import { inService, nodeInput } from "../scenario/nodes.js";
import { ringOptions } from "../scenario/ring-options.js";
import type { Scenario } from "../scenario/scenario.js";
import type { PointRingView } from "./messages.js";
import { hasPoints, positionsOf, type RingOfPoints, type RingPair } from "./rings.js";

/** Several to a pixel of the picture. */
const SAMPLES = 2880;
const CURVE = [1, 2, 5, 10, 20, 40, 80, 160, 320, 640, 1280];
const MAX_CURVE_POINTS = 200_000;

/** What the page draws of a ring of points; nothing for any other ring. */
export function pointRingView(
  strategy: LoadedStrategy,
  { before, after }: RingPair,
  scenario: Scenario,
): PointRingView[] {
  if (!hasPoints(before)) return [];
  const nodes = inService(scenario.nodes);
  const ranges = before.ranges();
  const positions = positionsOf(ranges);
  const moving = after ? planRanges(before, after, { replicas: 1 }).ranges : [];
  const indexes = new Map(nodes.map(({ id }, index) => [id, index]));
  const shares = before.shares();

  return [
    {
      name: strategy.name,
      ...curveOf(strategy, scenario),
      arcs: ranges.length,
      shares: nodes.map(({ id }) => shares.get(id) ?? 0),
      owners: Int16Array.from(sample(ranges, positions), (range) => indexes.get(range?.node.id ?? "") ?? -1),
      moves: Uint8Array.from(sample(moving, positions), (range) => (range ? 1 : 0)),
    },
  ];
}

/** The balance at other settings of the option `points`, if the strategy has that. */
function curveOf(strategy: LoadedStrategy, scenario: Scenario): Pick<PointRingView, "points" | "curve"> {
  const options = ringOptions(strategy.name, scenario);
  const { points } = strategy.resolve(options);
  if (typeof points !== "number") return { curve: [] };
  const nodes = inService(scenario.nodes);
  const others = CURVE.filter(
    (each) => each !== points && strategy.sizeOf(nodes, { ...options, points: each }) <= MAX_CURVE_POINTS,
  );
  const create = (list: readonly NodeInput[], each: number): RingOfPoints =>
    new strategy.Ring(list, { ...options, points: each }) as RingOfPoints;
  const settings = [...others, points].sort((a, b) => a - b);
  return { points, curve: balanceByPoints(create, nodes.map(nodeInput), settings) };
}

/** For each sampled position, the range that it is in. */
function sample<Range extends { start: number; end: number }>(
  ranges: readonly Range[],
  positions: number,
): (Range | undefined)[] {
  let at = 0;
  return Array.from({ length: SAMPLES }, (_, i) => {
    const position = Math.floor(((i + 0.5) / SAMPLES) * positions);
    while (at < ranges.length && ranges[at].end < position) at++;
    return ranges[at]?.start <= position ? ranges[at] : undefined;
  });
}
