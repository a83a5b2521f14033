import { expect, test } from "vitest";
import { folderWith, jsonOutput, output } from "./command.js";

const FIVE = ["hrw", "ring", "jump", "carbon", "modulo"];

test("with no arguments it prints a table of all five, within 100 columns", async () => {
  const table = await output([]);
  expect(table).toMatch(/^100,000 keys \(generated, sequential\) on 10 nodes\n/);
  expect(table).toMatch(/ideal +hrw +ring +jump +carbon +modulo\n/);
  expect(table).toMatch(/add a node +9\.1% +9\.2% +8\.7% +9\.1% +8\.2% +90\.9%\n/);
  expect(table).toMatch(/weight( +8\.2%){3}( +cannot){3}\n/);
  expect(table).toMatch(/Lookup time( +[\d.]+ [nµ]s){5}\n/);
  expect(table).toContain("jump, carbon, modulo: No weights.");
  expect(Math.max(...table.split("\n").map((line) => line.length))).toBeLessThanOrEqual(100);
});

test("keys from standard input give JSON and nothing else", async () => {
  const input = Array.from({ length: 3000 }, (_, i) => `/usr/lib/${i}.so`).join("\n");
  const result = await jsonOutput("compare --keys-file - --node-count 12", { input });
  expect(result).toMatchObject({ format: 1, keys: 3000, replicas: 1, nodes: { length: 12 } });
  expect(result.strategies).toMatchObject(FIVE.map((name) => ({ name, balance: { nodes: { length: 12 } } })));
});

test("a strategy that refuses the nodes is shown with its reason, and the others still run", async () => {
  const cwd = folderWith({ "nodes.csv": "ID;Weight\r\na;1,5\r\nb;1\r\n" });
  const table = await output("compare --nodes-file nodes.csv --key-count 1000", { cwd });
  expect(table).toMatch(/peak( +[\d.]+x){3}( +-){3}\n/);
  expect(table).toContain('jump: Node "a" has weight 1.5, but JumpRing has no weights.');
});

test("options choose the strategies and replicas, and --points leaves carbon as Graphite has it", async () => {
  const args = "--strategy ring,carbon,ketama --nodes a,b,c --replicas 2 --key-count 2e3 --key-kind uuid";
  const [usual, few] = await Promise.all([jsonOutput(args), jsonOutput(`${args} --points 1`)]);
  expect(usual).toMatchObject({ keys: 2000, replicas: 2, strategies: { length: 3 } });
  expect(few.strategies[0].balance).not.toEqual(usual.strategies[0].balance);
  expect(few.strategies[1].balance).toEqual(usual.strategies[1].balance);
});
