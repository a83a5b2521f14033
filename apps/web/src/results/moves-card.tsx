import type { Refusal, Remapping } from "@ringside/analysis";
import type { VNode } from "preact";
import { describeChange } from "../scenario/chosen-change.js";
import { Card, FoldedTable } from "../ui/card.js";
import { Chart } from "../ui/chart.js";
import { compact, count, percent, plural } from "../ui/format.js";
import type { Measurement } from "../work/messages.js";
import { flowPlot, MAX_FLOWS } from "./flow-plot.js";
import { Absent, isRefused, measuredIn, Panels } from "./strategy.js";

const STANDARD_NAMES: Record<string, string> = {
  add: "Add a node",
  "remove-first": "Remove the first node",
  "remove-middle": "Remove the middle node",
  "remove-last": "Remove the last node",
  reweight: "Double the middle node's weight",
};
const MAX_ROWS = 100;

const isMade = (change: Remapping | Refusal): change is Remapping => !isRefused(change);

export function MovesCard({ measurement: { comparison, scenario } }: { measurement: Measurement }): VNode {
  const measured = measuredIn(comparison);
  const chosen = measured.map(({ remapping }) => remapping[0]).filter(isMade);
  const largest = Math.max(1, ...chosen.map(({ transfers }) => transfers?.[0]?.keys ?? 0));
  const unit = comparison.replicas > 1 ? "Copies" : "Keys";

  const transferRows = (): string[][] =>
    measured.flatMap(({ name, remapping: [change] }) => {
      const transfers = (isMade(change) && change.transfers) || [];
      const rows = transfers.slice(0, MAX_ROWS).map(({ from, to, keys }) => [name, from, to, count(keys)]);
      const more = transfers.length - rows.length;
      return more > 0 ? [...rows, [name, `${plural(more, "smaller pair")}: see the export`, "", ""]] : rows;
    });

  const standardRows = (): string[][] =>
    comparison.changes.slice(1).map(({ name }, i) => {
      const results = measured.map(({ remapping }) => remapping[i + 1]);
      const least = results.find(isMade)?.leastFraction;
      return [
        STANDARD_NAMES[name] ?? name,
        least === undefined ? "" : percent(least),
        ...results.map((result) => (isMade(result) ? percent(result.movedFraction) : "cannot")),
      ];
    });

  const picture = (name: string, { transfers, moved }: Remapping): VNode => {
    if (transfers === null)
      return <Absent>Keys move between more than 20,000 pairs of nodes: too many to draw.</Absent>;
    if (moved === 0) return <Absent>Nothing moves.</Absent>;
    return (
      <>
        <Chart
          label={`In ${name}, ${plural(moved, "key")} move between ${plural(transfers.length, "pair")} of nodes.`}
          height={190}
          options={(width) => flowPlot({ name, transfers, largest, scenario, width })}
        />
        {transfers.length > MAX_FLOWS && (
          <p class="hint">
            {MAX_FLOWS} of {count(transfers.length)} pairs are drawn.
          </p>
        )}
      </>
    );
  };

  return (
    <Card
      title={`${unit} moved by ${describeChange(scenario)}`}
      lead={
        <>
          {chosen.length > 0 && `Fair shares need ${percent(chosen[0].leastFraction)}. `}
          Lines run from the old node to the new. Those between unchanged nodes are{" "}
          <span class="key needless">needless</span>.
        </>
      }
    >
      <Panels comparison={comparison}>
        {({ name, remapping: [change] }) =>
          isMade(change) ? (
            <>
              <p class="figure">
                <b>{percent(change.movedFraction)}</b>{" "}
                {change.movedBetweenUnchanged === 0 ? "none" : compact(change.movedBetweenUnchanged)} needless
              </p>
              {picture(name, change)}
            </>
          ) : (
            <Absent>{change.refused.message}</Absent>
          )
        }
      </Panels>
      <FoldedTable
        title="From which node to which"
        head={["Strategy", "From", "To", unit]}
        rows={transferRows}
      />
      <FoldedTable
        title="What other changes would move"
        head={["Change", "Least possible", ...measured.map(({ name }) => name)]}
        rows={standardRows}
      />
    </Card>
  );
}
