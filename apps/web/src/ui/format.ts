export const count = (value: number): string => value.toLocaleString("en");

export const compact = (value: number): string => value.toLocaleString("en", { notation: "compact" });

export const plural = (value: number, noun: string): string =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export function percent(fraction: number): string {
  return `${(fraction * 100).toFixed(fraction >= 0.00005 && fraction < 0.003 ? 2 : 1)}%`;
}

/** A load as its distance from the fair share. */
export function offset(load: number, digits = 1): string {
  const size = (Math.abs(load - 1) * 100).toFixed(digits);
  if (Number(size) === 0) return `${size}%`;
  return `${load > 1 ? "+" : "−"}${size}%`;
}

export function duration(nanoseconds: number): string {
  return nanoseconds < 1000 ? `${Math.round(nanoseconds)} ns` : `${(nanoseconds / 1000).toFixed(1)} µs`;
}

/** Keeps the end, which is where ids tend to differ. */
export function shorten(text: string, length: number): string {
  const chars = [...text];
  return chars.length <= length ? text : `…${chars.slice(1 - length).join("")}`;
}
