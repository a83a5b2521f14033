export function whole(count: number): string {
  return count.toLocaleString("en-US");
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${whole(count)} ${count === 1 ? one : many}`;
}

/** Only none at all shows as 0%. */
export function percent(fraction: number): string {
  if (fraction === 0) return "0%";
  return fraction < 0.0005 ? "<0.1%" : `${(fraction * 100).toFixed(1)}%`;
}

export function duration(nanoseconds: number): string {
  return nanoseconds < 1000 ? `${Math.round(nanoseconds)} ns` : `${(nanoseconds / 1000).toFixed(1)} µs`;
}
