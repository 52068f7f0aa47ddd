/**
 * Returns the item with that id, and creates it if there is none. If the table then exceeds `limit`, the oldest item is
 * removed.
 */
export function getOrCreate<Id, T>(table: Map<Id, T>, id: Id, limit: number, create: () => T): T {
  let item = table.get(id);
  if (item === undefined) {
    table.set(id, (item = create()));
    const oldest = table.size > limit ? table.keys().next().value : undefined;
    if (oldest !== undefined) table.delete(oldest);
  }
  return item;
}
