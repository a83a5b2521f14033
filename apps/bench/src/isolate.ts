import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { TRIALS } from "./trials.js";

type Trials = typeof TRIALS;

const PASSES = 3;

/** Runs a trial a few times, each in a new process, so that what V8 learned in the others does not affect it. */
export function isolate<Name extends keyof Trials>(
  name: Name,
  ...args: Parameters<Trials[Name]>
): Partial<Record<string, number>> {
  const entry = fileURLToPath(new URL("trial-process.js", import.meta.url));
  const best: Partial<Record<string, number>> = {};
  for (let pass = 0; pass < PASSES; pass++) {
    const output = execFileSync(process.execPath, ["--expose-gc", entry, name, JSON.stringify(args)], {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    });
    for (const [label, value] of Object.entries<number>(JSON.parse(output))) {
      // Only times are disturbed by a busy machine. For bytes, the worst pass is the one to report.
      best[label] = (label.includes("bytes") ? Math.max : Math.min)(value, best[label] ?? value);
    }
  }
  return best;
}
