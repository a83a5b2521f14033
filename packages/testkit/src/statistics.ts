/**
 * How far counts are from their expected shares: the chi-square statistic, as standard deviations of a normal
 * variable (Wilson and Hilferty). Chance alone stays within 4 either way in all but 1 of 15,000 trials.
 */
export function chiSquareDeviations(counts: readonly number[], weights?: readonly number[]): number {
  const total = counts.reduce((a, b) => a + b);
  const totalWeight = weights?.reduce((a, b) => a + b) ?? counts.length;
  const statistic = counts.reduce((sum, count, i) => {
    const expected = (total * (weights?.[i] ?? 1)) / totalWeight;
    return sum + (count - expected) ** 2 / expected;
  }, 0);
  const freedom = counts.length - 1;
  const variance = 2 / (9 * freedom);
  return (Math.cbrt(statistic / freedom) - (1 - variance)) / Math.sqrt(variance);
}
