import { type PlotOptions, plot } from "@observablehq/plot";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface ChartProps {
  /** What the picture shows, for those who cannot see it. */
  label: string;
  height: number;
  options: (width: number) => PlotOptions;
}

/** An Observable Plot as wide as its place. */
export function Chart({ label, height, options }: ChartProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = box.current as HTMLDivElement;
    const observer = new ResizeObserver(() => {
      const width = element.clientWidth;
      if (width === 0) return;
      const svg = plot({ width, height, ...options(width) });
      svg.setAttribute("aria-hidden", "true");
      element.replaceChildren(svg);
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, [options, height]);
  return <div ref={box} class="chart" role="img" aria-label={label} style={{ height: `${height}px` }} />;
}
