import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { figure } from "./report.js";

export interface Bar {
  name: string;
  nanoseconds: number;
  group: "Ringside" | "other";
}

/** An SVG of lookups a second, fastest first. It has its own background, for light and dark pages alike. */
export function chart(bars: readonly Bar[]): string {
  const rate = ({ nanoseconds }: Bar): number => 1000 / nanoseconds;
  const svg = Plot.plot({
    document: parseHTML("<html></html>").document,
    width: 720,
    marginLeft: 150,
    marginRight: 50,
    marginBottom: 44,
    x: {
      label: "Million lookups a second, at 100 nodes",
      labelAnchor: "center",
      labelArrow: false,
      grid: true,
    },
    y: { label: null, tickSize: 0 },
    marks: [
      Plot.barX(bars, {
        x: rate,
        y: "name",
        fill: ({ group }: Bar) => (group === "Ringside" ? "#2f5fd0" : "#9aa3b2"),
        sort: { y: "-x" },
      }),
      Plot.text(bars, {
        x: rate,
        y: "name",
        text: (bar: Bar) => figure(rate(bar)),
        dx: 5,
        textAnchor: "start",
      }),
    ],
  });
  svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  svg.setAttribute("style", "background: white; color: #1c2330; font-size: 13px");
  return `${svg.outerHTML}\n`;
}
