import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { test } from "vitest";
import { root, run, scratchFolder } from "../workspace.js";
import { expectWorkingCommand } from "./command.js";

const project = scratchFolder();

test("installing the last commit from git gives a working command", async () => {
  writeFileSync(join(project, "package.json"), "{}");
  await run(project, "npm", "install", `git+${pathToFileURL(root.slice(0, -1))}`);
  await expectWorkingCommand(project);
});
