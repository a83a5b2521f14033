import type { Comparison, MeasuredStrategy, Refusal } from "@ringside/analysis";
import type { ComponentChildren, VNode } from "preact";

/** The strategy's colour, which base.css sets for light and dark. */
export const colourOf = (name: string): string => `var(--${name})`;

export const isRefused = (result: object): result is Refusal => "refused" in result;

export function measuredIn({ strategies }: Comparison): MeasuredStrategy[] {
  return strategies.filter((each): each is MeasuredStrategy => !isRefused(each));
}

export function StrategyName({ name }: { name: string }): VNode {
  return (
    <span class="strategy" style={{ "--colour": colourOf(name) }}>
      {name}
    </span>
  );
}

/** One panel for each strategy that took the nodes, side by side. */
export function Panels(props: {
  comparison: Comparison;
  children: (strategy: MeasuredStrategy) => ComponentChildren;
}): VNode {
  const refused = props.comparison.strategies.filter(isRefused).map(({ name }) => name);
  return (
    <div class="panels">
      {measuredIn(props.comparison).map((strategy) => (
        <div key={strategy.name}>
          <h3>
            <StrategyName name={strategy.name} />
          </h3>
          {props.children(strategy)}
        </div>
      ))}
      {refused.length > 0 && (
        <Absent>
          {new Intl.ListFormat("en-GB").format(refused)} cannot take these nodes. The table above says why.
        </Absent>
      )}
    </div>
  );
}

/** Stands where a chart cannot be drawn, and says why. */
export function Absent({ children }: { children: ComponentChildren }): VNode {
  return <p class="absent">{children}</p>;
}
