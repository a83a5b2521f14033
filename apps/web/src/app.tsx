import type { Needs } from "@ringside/analysis";
import type { VNode } from "preact";
import { useCallback, useMemo, useRef, useState } from "preact/hooks";
import { Editor } from "./editor/editor.js";
import { Header } from "./header.js";
import { Results } from "./results/results.js";
import { StatusBar } from "./results/status-bar.js";
import { hasKeys, NO_KEYS, type OwnKeys } from "./scenario/own-keys.js";
import { useScenario } from "./scenario/use-scenario.js";
import { dropTarget } from "./ui/drop-target.js";
import { useWork } from "./work/use-work.js";

export function App(): VNode {
  const [{ scenario, problem }, edit] = useScenario();
  const [ownKeys, setOwnKeys] = useState(NO_KEYS);
  const [key, setKey] = useState("user:42");
  const work = useWork(scenario, ownKeys, key);
  const { status, measurement, lookup } = work;
  const needs = useMemo<Needs>(
    () => Object.fromEntries(scenario.needs.map((need) => [need, true])),
    [scenario.needs],
  );
  const main = useRef<HTMLElement>(null);

  const onOwnKeys = useCallback(
    (next: OwnKeys): void => {
      setOwnKeys(next);
      edit({ keys: "own" });
    },
    [edit],
  );

  // Progress comes 20 times a second. Preact skips an element that it has seen before.
  const editor = useMemo(
    () => <Editor scenario={scenario} edit={edit} ownKeys={ownKeys} onOwnKeys={onOwnKeys} />,
    [scenario, edit, ownKeys, onOwnKeys],
  );
  const results = useMemo(
    () =>
      measurement && (
        <Results
          measurement={measurement}
          needs={needs}
          edit={edit}
          lookup={lookup}
          typedKey={key}
          onKey={setKey}
        />
      ),
    [measurement, needs, edit, lookup, key],
  );

  return (
    <div
      class="app"
      {...dropTarget((file) => onOwnKeys({ ...ownKeys, file }))}
      data-drop-hint="Drop a file of keys"
    >
      <Header
        scenario={scenario}
        measurement={status.state === "done" ? measurement : undefined}
        needs={needs}
        onSkip={() => main.current?.focus()}
      />
      {editor}
      <main ref={main} tabIndex={-1} data-state={status.state}>
        <StatusBar work={work} />
        {problem && (
          <p class="notice bad" role="alert">
            {problem}
          </p>
        )}
        {status.state === "done" &&
          measurement?.notes.map((note) => (
            <p key={note} class="notice">
              {note}
            </p>
          ))}
        {scenario.keys === "own" && !hasKeys(ownKeys) && (
          <p class="notice">
            Paste or drop your own keys, which are never part of a link. Until then, sequential keys stand in.
          </p>
        )}
        {status.state === "failed" ? (
          <p class="notice bad" role="alert">
            {status.message}
          </p>
        ) : (
          <div class="results" aria-busy={status.state === "running"}>
            {results ?? <div class="card placeholder" />}
          </div>
        )}
      </main>
    </div>
  );
}
