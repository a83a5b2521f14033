import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";

export function CopyButton({ label, text }: { label: string; text: () => string }): VNode {
  const [outcome, setOutcome] = useState<string>();
  useEffect(() => {
    if (outcome === undefined) return;
    const timer = setTimeout(() => setOutcome(undefined), 2500);
    return () => clearTimeout(timer);
  }, [outcome]);

  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text());
      setOutcome("Copied");
    } catch {
      setOutcome("Blocked: copy it by hand");
    }
  };
  return (
    <button type="button" class="copy" aria-live="polite" onClick={copy}>
      {outcome ?? label}
    </button>
  );
}
