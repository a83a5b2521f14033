import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";

test("the sharded cache survives a killed server, and keeps Zipf traffic under the cap", async () => {
  const example = fileURLToPath(new URL("../examples/sharded-cache.js", import.meta.url));
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [example], { timeout: 55_000 });
  const numbers = (line) => stdout.match(line).slice(1).map(Number);

  const [owned, keys] = numbers(/owns (\d+) of (\d+) keys/);
  expect(owned).toBeGreaterThan(0);
  expect(numbers(/failed requests: (\d+)/)).toEqual([0]);
  expect(numbers(/its keys: (\d+) moved, (\d+) returned/)).toEqual([owned, owned]);
  expect(numbers(/other keys: (\d+) moved, (\d+) still cached/)).toEqual([0, keys - owned]);

  const [cap] = numbers(/cap is (\d+)/);
  expect(numbers(/with the bound: peak (\d+) on one server, (\d+)/)).toEqual([cap, 0]);
  expect(numbers(/without the bound: peak (\d+)/)[0]).toBeGreaterThan(cap);
  expect(stderr).toBe("");
});
