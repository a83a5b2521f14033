import type { Reply, Request } from "./messages.js";
import InlineWorker from "./worker.js?worker&inline";
import workerUrl from "./worker.js?worker&url";

export interface RunningWorker {
  send(request: Request): void;
  /** No reply comes after this. */
  end(): void;
}

export function startWorker(onReply: (reply: Reply) => void): RunningWorker {
  // A file:// page may not load a worker from a file, and a strict policy forbids one from a blob.
  // The built script is a classic one too; only the development server needs "module".
  const worker =
    location.protocol === "file:" ? new InlineWorker() : new Worker(workerUrl, { type: "module" });
  worker.onmessage = ({ data }: MessageEvent<Reply>) => onReply(data);
  worker.onerror = () =>
    onReply({
      type: "failed",
      message: "The page's worker could not run. If ringside ui has been stopped, start it again.",
    });
  return {
    send: (request) => worker.postMessage(request),
    end() {
      worker.onmessage = null;
      worker.onerror = null;
      worker.terminate();
    },
  };
}
