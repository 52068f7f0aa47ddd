/** The table's item of that id, created if there is none. Past `limit`, a new one pushes out the oldest. */
export function getOrCreate<Id, T>(table: Map<Id, T>, id: Id, limit: number, create: () => T): T {
  let item = table.get(id);
  if (item === undefined) {
    table.set(id, (item = create()));
    const oldest = table.size > limit ? table.keys().next().value : undefined;
    if (oldest !== undefined) table.delete(oldest);
  }
  return item;
}
