import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { SUITES } from "./suites.js";

const { positionals, values } = parseArgs({ allowPositionals: true, options: { chart: { type: "string" } } });
const unknown = positionals.find((name) => !Object.hasOwn(SUITES, name));
if (unknown !== undefined) {
  console.error(`There is no suite "${unknown}". There are ${Object.keys(SUITES).join(", ")}.`);
  process.exit(2);
}

console.log(`Node.js ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
for (const name of positionals.length > 0 ? positionals : Object.keys(SUITES)) await SUITES[name](values);
