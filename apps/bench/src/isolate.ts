import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { TRIALS } from "./trials.js";

type Trials = typeof TRIALS;

/** Runs a trial in a process of its own, so that what V8 learned in the others does not affect it. */
export function isolate<Name extends keyof Trials>(
  name: Name,
  ...args: Parameters<Trials[Name]>
): Partial<Record<string, number>> {
  const entry = fileURLToPath(new URL("trial-process.js", import.meta.url));
  const output = execFileSync(process.execPath, ["--expose-gc", entry, name, JSON.stringify(args)], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  return JSON.parse(output);
}
