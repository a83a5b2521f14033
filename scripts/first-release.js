// Builds the first release from the git history, for the tests and the benchmark that run it beside today's code.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "rolldown";
import { compileKernels } from "./compile-kernels.js";

export const COMMIT = "40b3c03";
const root = fileURLToPath(new URL("..", import.meta.url));

/** A shallow clone or a tarball lacks it. */
export function isInHistory() {
  return spawnSync("git", ["cat-file", "-e", `${COMMIT}^{commit}`], { cwd: root }).status === 0;
}

/**
 * Writes some of its entry points, such as "compat/kraken", to `outDir` as compat/kraken.mjs and so on.
 * Each source file stays a module, as in the published packages.
 * @param dependent The folder of a package whose installed libraries the release is to use.
 */
export function buildFirstRelease(entries, dependent, outDir) {
  // The tests of the hashes keep the libraries that the release hashed with.
  const libraries = { paths: [dependent, join(root, "packages/hash")] };
  const require = createRequire(import.meta.url);
  return buildFromSource((folder) => ({
    input: Object.fromEntries(entries.map((entry) => [entry, sourceOf(folder, entry)])),
    resolveLibrary: (id) => ({ id: require.resolve(id, libraries), external: "absolute" }),
    output: { dir: outDir, preserveModules: true, entryFileNames: "[name].mjs" },
  }));
}

/** Bundles its command, less the page and the strategies of compat, and returns the path of the script. */
export async function buildFirstCommand(outDir) {
  const importers = ["apps/cli", "packages/inputs", "packages/hash"].map((path) =>
    join(root, path, "src/index.ts"),
  );
  await buildFromSource((folder) => ({
    input: join(folder, "apps/cli/src/ringside.ts"),
    external: [/^@ringside\/compat/],
    resolve: { mainFields: ["module", "main"] },
    async resolveLibrary(id) {
      return (await Promise.all(importers.map((importer) => this.resolve(id, importer)))).find(Boolean);
    },
    output: { dir: outDir, entryFileNames: "[name].mjs" },
  }));
  return join(outDir, "ringside.mjs");
}

/** @param configure Gives Rolldown's options for the folder that has the source, and `resolveLibrary` for its imports. */
async function buildFromSource(configure) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "ringside-source-")));
  try {
    const paths = [
      "tsconfig.base.json",
      "apps/cli",
      ":(glob)packages/*/tsconfig.json",
      ":(glob)packages/*/src/**",
    ];
    const input = execFileSync("git", ["archive", COMMIT, ...paths], { cwd: root, maxBuffer: 2 ** 26 });
    execFileSync("tar", ["-x", "-C", folder], { input });
    await compileKernels(folder);

    const { resolveLibrary, ...options } = configure(folder);
    function resolveId(id, importer) {
      if (!importer?.startsWith(folder) || /^[./\0]/.test(id) || isBuiltin(id)) return null;
      return id.startsWith("@ringside/")
        ? sourceOf(folder, id.slice("@ringside/".length))
        : resolveLibrary.call(this, id);
    }
    await build({ ...options, platform: "node", plugins: [{ name: "release", resolveId }] });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function sourceOf(folder, entry) {
  const [name, subpath = "index"] = entry.split("/");
  return join(folder, `packages/${name}/src/${subpath}${name === "compat" ? "/index" : ""}.ts`);
}
