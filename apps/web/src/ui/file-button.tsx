import type { VNode } from "preact";

export function FileButton({ label, onFile }: { label: string; onFile: (file: File) => void }): VNode {
  const choose = (input: HTMLInputElement): void => {
    const file = input.files?.[0];
    // Or the same file, mended, could not be chosen again.
    input.value = "";
    if (file) onFile(file);
  };
  return (
    <label class="button">
      {label}
      <input type="file" onChange={(event) => choose(event.currentTarget)} />
    </label>
  );
}
