import type { Comparison } from "@ringside/analysis";
import type { VNode } from "preact";
import { count, plural } from "../ui/format.js";
import type { Work } from "../work/use-work.js";

export function StatusBar({ work }: { work: Work }): VNode {
  const { status, measurement } = work;
  const isRunning = status.state === "running";
  const words = {
    running: "Measuring…",
    done: measurement && summary(measurement.comparison),
    stopped: measurement ? "Stopped. The charts are of the last scenario that finished." : "Stopped.",
    failed: "Nothing was measured.",
  };
  return (
    <div class="status">
      <p role="status">{words[status.state]}</p>
      {isRunning && <span>{plural(status.keys, "key")}</span>}
      {isRunning && <progress aria-label="Keys measured" value={status.fraction} />}
      <button type="button" class="quiet" onClick={isRunning ? work.stop : work.restart}>
        {isRunning ? "Stop" : "Run again"}
      </button>
    </div>
  );
}

function summary({ keys, effectiveKeys, nodes, replicas }: Comparison): string {
  const copies = replicas > 1 ? `, with ${replicas} replicas` : "";
  const repeats =
    effectiveKeys < keys ? `. Repeats make them as noisy as ${count(effectiveKeys)} distinct ones.` : "";
  return `Measured ${plural(keys, "key")} on ${plural(nodes.length, "node")}${copies}${repeats}`;
}
