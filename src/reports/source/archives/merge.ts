export interface Timed {
  readonly time: number;
}

export interface Stream<Item> {
  /** No item is earlier. */
  readonly from: number;
  readonly items: Iterator<Item>;
}

/** Merges streams, sorted by `from`, by time. A stream is opened only when needed, and the earlier one wins a tie. */
export function* merged<Item extends Timed>(streams: readonly Stream<Item>[]): Generator<Item> {
  const active: { items: Iterator<Item>; head: Item }[] = [];
  let waiting = 0;
  try {
    while (active.length > 0 || waiting < streams.length) {
      let earliest = active[0];
      for (const each of active) if (each.head.time < earliest!.head.time) earliest = each;
      const next = streams[waiting];
      if (next && (!earliest || next.from < earliest.head.time)) {
        const first = next.items.next();
        if (!first.done) active.push({ items: next.items, head: first.value });
        waiting++;
        continue;
      }
      yield earliest!.head;
      const following = earliest!.items.next();
      if (following.done) active.splice(active.indexOf(earliest!), 1);
      else earliest!.head = following.value;
    }
  } finally {
    for (const { items } of active) items.return?.();
  }
}
