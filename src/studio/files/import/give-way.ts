const ITEMS_PER_TURN = 2000;

/** Lets the browser draw and take input. A timer would do, but is slowed to one a second in a hidden tab. */
async function giveWay(signal: AbortSignal | undefined): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  await new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
  port1.close();
  signal?.throwIfAborted();
}

/** `map` for a list so long that the tab would freeze meanwhile. */
export async function mapInTurns<T, U>(
  items: readonly T[],
  change: (item: T) => U,
  signal?: AbortSignal,
): Promise<U[]> {
  const changed: U[] = [];
  for (const item of items) if (changed.push(change(item)) % ITEMS_PER_TURN === 0) await giveWay(signal);
  return changed;
}
