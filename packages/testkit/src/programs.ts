import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/**
 * Whether these programs are on the PATH, for `describe.runIf`. When one is missing, it says that the tests are
 * skipped; under CI it throws instead.
 */
export function hasPrograms(...names: string[]): boolean {
  const missing = names.filter((name) => findProgram(name) === undefined);
  if (missing.length === 0) return true;
  const cause = `${missing.join(", ")} not found on the PATH (.ci/run installs what the tests need).`;
  if (process.env.CI) throw new Error(`Under CI no test may be skipped: ${cause}`);
  process.stderr.write(`Skipped some tests: ${cause}\n`);
  return false;
}

/**
 * How Playwright launches the Chromium on the PATH, with no traffic of the browser's own. Its headless shell, where
 * that is installed too, opens a page in half the time.
 */
export function chromiumOptions(): { executablePath: string | undefined; args: string[] } {
  const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"];
  return {
    executablePath: findProgram("chromium-headless-shell") ?? findProgram("chromium"),
    args: ["--no-first-run", ...quiet.map((feature) => `--disable-${feature}`)],
  };
}

function findProgram(name: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}
