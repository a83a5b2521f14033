import { TRIALS } from "./trials.js";

const [name, args] = process.argv.slice(2);
const trial = TRIALS[name as keyof typeof TRIALS] as (...args: unknown[]) => Promise<Map<string, number>>;
console.log(JSON.stringify(Object.fromEntries(await trial(...JSON.parse(args)))));
