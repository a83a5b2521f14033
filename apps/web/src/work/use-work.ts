import { useEffect, useRef, useState } from "preact/hooks";
import type { OwnKeys } from "../scenario/own-keys.js";
import type { Scenario } from "../scenario/scenario.js";
import { measuredPart } from "../scenario/use-scenario.js";
import type { Lookup, Measurement, Reply } from "./messages.js";
import { type RunningWorker, startWorker } from "./start-worker.js";

export type Status =
  | { state: "running"; keys: number; fraction: number }
  | { state: "done" | "stopped" }
  | { state: "failed"; message: string };

export interface Work {
  status: Status;
  /** The last that finished. It is of an earlier scenario unless the state is "done". */
  measurement?: Measurement;
  lookup?: Lookup;
  stop(): void;
  restart(): void;
}

const STARTING: Status = { state: "running", keys: 0, fraction: 0 };
/** Lets a run of keystrokes cost one start. */
const START_DELAY = 150;

/** Measures the scenario and looks the key up, in a worker. An edit ends that worker and starts another. */
export function useWork(scenario: Scenario, ownKeys: OwnKeys, key: string): Work {
  const [status, setStatus] = useState(STARTING);
  const [measurement, setMeasurement] = useState<Measurement>();
  const [lookup, setLookup] = useState<Lookup>();
  const [run, setRun] = useState({ isStopped: false });
  const worker = useRef<RunningWorker | undefined>(undefined);
  const latestKey = useRef(key);
  latestKey.current = key;

  const identity = measuredPart(scenario);
  const keysInUse = scenario.keys === "own" ? ownKeys : undefined;
  const stoppedAt = useRef<typeof run | undefined>(undefined);

  useEffect(() => {
    // Stopping also starts a worker, which only looks keys up. The next edit measures again.
    const isStopping = run.isStopped && stoppedAt.current !== run;
    stoppedAt.current = run;
    setStatus(isStopping ? { state: "stopped" } : STARTING);

    const onReply = (reply: Reply): void => {
      if (reply.type === "located") setLookup(reply.lookup);
      else if (reply.type === "progress")
        setStatus({ state: "running", keys: reply.keys, fraction: reply.fraction });
      else if (reply.type === "failed") setStatus({ state: "failed", message: reply.message });
      else {
        setMeasurement(reply.measurement);
        setStatus({ state: "done" });
      }
    };
    const start = (): void => {
      worker.current = startWorker(onReply);
      worker.current.send({ type: "locate", scenario, key: latestKey.current });
      if (!isStopping) worker.current.send({ type: "measure", scenario, ownKeys });
    };
    const timer = setTimeout(start, measurement ? START_DELAY : 0);
    return () => {
      clearTimeout(timer);
      worker.current?.end();
      worker.current = undefined;
    };
  }, [identity, keysInUse, run]);

  useEffect(() => worker.current?.send({ type: "locate", scenario, key }), [key]);

  return {
    status,
    measurement,
    lookup,
    stop: () => setRun({ isStopped: true }),
    restart: () => setRun({ isStopped: false }),
  };
}
