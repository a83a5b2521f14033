import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";

const STORED = "ringside-theme";

/** Follows the system until it is pressed. */
export function ThemeButton(): VNode {
  const [theme, setTheme] = useState(() => withStorage((storage) => storage.getItem(STORED)));
  useLayoutEffect(() => {
    if (theme) document.documentElement.dataset.theme = theme;
  }, [theme]);

  const toggle = (): void => {
    const isDark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    const next = isDark ? "light" : "dark";
    setTheme(next);
    withStorage((storage) => storage.setItem(STORED, next));
  };
  return (
    <button type="button" class="icon" aria-label="Switch between light and dark" onClick={toggle}>
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <circle cx="8" cy="8" r="6" />
        <path d="M8 2a6 6 0 0 1 0 12z" fill="currentColor" />
      </svg>
    </button>
  );
}

function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined; // The browser may forbid storage. The choice then lasts for this visit.
  }
}
