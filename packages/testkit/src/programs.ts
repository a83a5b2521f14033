import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/**
 * Whether these programs are on the PATH, for `describe.runIf`. When one is missing, it says that the tests are
 * skipped; under CI it throws instead.
 */
export function hasPrograms(...names: string[]): boolean {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const missing = names.filter((name) => !folders.some((folder) => existsSync(join(folder, name))));
  if (missing.length === 0) return true;
  const cause = `${missing.join(", ")} not found on the PATH (.ci/run installs what the tests need).`;
  if (process.env.CI) throw new Error(`Under CI no test may be skipped: ${cause}`);
  process.stderr.write(`Skipped some tests: ${cause}\n`);
  return false;
}
