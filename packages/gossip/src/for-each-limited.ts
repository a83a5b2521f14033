/** Enough to tell 1,000 members in a moment, and few enough not to run out of sockets. */
export const PARALLEL_MESSAGES = 32;

/** Runs `action` on each item, a few at a time. */
export async function forEachLimited<Item>(
  items: readonly Item[],
  action: (item: Item) => Promise<void>,
): Promise<void> {
  const queue = items.values();
  const work = async (): Promise<void> => {
    for (const item of queue) await action(item);
  };
  await Promise.all(Array.from({ length: PARALLEL_MESSAGES }, work));
}
