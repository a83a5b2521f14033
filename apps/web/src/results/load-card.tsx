import * as Plot from "@observablehq/plot";
import type { Balance, Noise } from "@ringside/analysis";
import type { VNode } from "preact";
import { Card, FoldedTable } from "../ui/card.js";
import { Chart } from "../ui/chart.js";
import { count, offset, percent, plural, shorten } from "../ui/format.js";
import type { Measurement } from "../work/messages.js";
import { Absent, colourOf, measuredIn, Panels } from "./strategy.js";

const TITLE = "Load on each node";

export function LoadCard({ measurement: { comparison } }: { measurement: Measurement }): VNode {
  const { noise, nodes, replicas } = comparison;
  if (noise === null) {
    return (
      <Card title={TITLE}>
        <Absent>There are no keys to measure.</Absent>
      </Card>
    );
  }
  const measured = measuredIn(comparison);
  const extremes = [
    ...measured.flatMap(({ balance }) => (balance ? [balance.least, balance.peak] : [])),
    // The middle band, because that of one very light node would flatten all else.
    ...(["low", "high"] as const).map(
      (edge) => noise.nodes.map((band) => band[edge]).sort((a, b) => a - b)[nodes.length >> 1],
    ),
  ];
  const domain = [Math.min(0.99, ...extremes), Math.max(1.01, ...extremes)].map(
    (load) => 1 + (load - 1) * 1.1,
  );

  const rows = (): string[][] =>
    nodes.map(({ id, fairShare }, i) => [
      id,
      percent(fairShare),
      `${offset(noise.nodes[i].low)} to ${offset(noise.nodes[i].high)}`,
      ...measured.map(({ balance }) =>
        balance ? `${count(balance.nodes[i].keys)} (${offset(balance.nodes[i].load)})` : "",
      ),
    ]);

  return (
    <Card
      title={TITLE}
      lead={
        <>
          Each bar is a node, against its fair share{replicas > 1 && " of all copies"}. Sampling noise
          explains what stays in the <span class="key band">band</span>; what leaves it is the strategy's
          doing.
        </>
      }
    >
      <Panels comparison={comparison}>
        {({ name, balance }) =>
          balance && (
            <>
              <p class="figure">
                {balance.nodesOutsideNoise === 0 ? (
                  <>
                    <b>All</b> within noise
                  </>
                ) : (
                  <>
                    <b>{count(balance.nodesOutsideNoise)}</b> of {count(nodes.length)} outside noise
                  </>
                )}
              </p>
              <Chart
                label={`Loads in ${name} run from ${offset(balance.least)} to ${offset(balance.peak)} of the fair share.`}
                height={150}
                options={() => loadPlot(name, balance, noise, domain)}
              />
            </>
          )
        }
      </Panels>
      <FoldedTable
        title="Keys on each node"
        head={["Node", "Fair share", "Noise", ...measured.map(({ name }) => name)]}
        rows={rows}
      />
    </Card>
  );
}

function loadPlot(name: string, { nodes }: Balance, noise: Noise, domain: number[]): Plot.PlotOptions {
  const gap = nodes.length > 60 ? 0 : 0.16;
  const bars = nodes.map((node, i) => ({ ...node, x: i + 0.5, x1: i + gap, x2: i + 1 - gap }));
  const band = [...noise.nodes, noise.nodes[nodes.length - 1]].map((edges, x) => ({ ...edges, x }));
  const digits = domain[1] - domain[0] < 0.04 ? 1 : 0;
  return {
    marginLeft: 38,
    marginRight: 0,
    marginTop: 8,
    marginBottom: 8,
    x: { axis: null, domain: [0, nodes.length] },
    y: {
      domain,

      label: null,
      ticks: 5,
      tickSize: 0,
      tickFormat: (load: number) => offset(load, digits),
    },
    marks: [
      Plot.gridY({ ticks: 5 }),
      Plot.areaY(band, {
        x: "x",
        y1: "low",
        y2: "high",
        curve: "step-after",
        fill: "var(--band)",
        clip: true,
      }),
      Plot.rect(bars, { x1: "x1", x2: "x2", y1: 1, y2: "load", fill: colourOf(name) }),
      Plot.ruleY([1]),
      Plot.tip(
        bars,
        Plot.pointerX({
          lineHeight: 1.3,
          x: "x",
          y: "load",
          title: ({ id, keys, load }) => `${shorten(id, 30)}\n${plural(keys, "key")}, ${offset(load)}`,
        }),
      ),
    ],
  };
}
