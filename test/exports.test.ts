import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { entryPoints, publicPackages, readJson, root } from "./workspace.js";

/** The names that an entry point's declarations list, each with the text of the file that declares it. */
function listedExports(types) {
  const lists = readFileSync(types, "utf8").matchAll(/^export (?:type )?\{([^}]*)\} from "(\..+)\.js";/gm);
  return [...lists].flatMap(([, names, from]) => {
    const source = readFileSync(join(dirname(types), `${from}.d.ts`), "utf8");
    return Array.from(names.matchAll(/(\w+)(?: as (\w+))?\s*(?:,|$)/g), ([, declared, name = declared]) => ({
      name,
      declared,
      source,
    }));
  });
}

const entries = publicPackages.flatMap(entryPoints);

test("the packages export what exports.json lists, types included", () => {
  const actual = entries.map(({ specifier, types }) => [
    specifier,
    listedExports(types)
      .map(({ name }) => name)
      .sort(),
  ]);
  expect(Object.fromEntries(actual)).toEqual(readJson(root, "test/exports.json"));
});

test.each(entries)("$specifier exports only by name, and documents every export", ({ types }) => {
  expect(readFileSync(types, "utf8")).not.toMatch(/^export (?!(type )?\{[^}]*\} from "\.)/m);
  const undocumented = listedExports(types).filter(
    ({ declared, source }) => !new RegExp(`\\*/\\nexport (\\w+ )+${declared}\\b`).test(source),
  );
  expect(undocumented.map(({ name }) => name)).toEqual([]);
});

test.each(publicPackages)("$name is ready for npm", (manifest) => {
  expect(manifest).toMatchObject({
    license: "MIT",
    type: "module",
    sideEffects: false,
    engines: { node: ">=20.19" },
  });
  expect(manifest.files).toContain("dist");
  expect(manifest.keywords).toContain("consistent-hashing");
  expect(existsSync(join(manifest.folder, "README.md"))).toBe(true);
  expect(readFileSync(join(manifest.folder, "LICENSE"), "utf8")).toBe(
    readFileSync(join(root, "LICENSE"), "utf8"),
  );
});
