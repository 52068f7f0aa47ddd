/** The table's item of that id, created if there is none. Past `limit`, a new one pushes out the oldest. */
export function obtain<T>(table: Map<number, T>, id: number, limit: number, create: () => T): T {
  let item = table.get(id);
  if (item === undefined) {
    table.set(id, (item = create()));
    const [oldest] = table.keys();
    if (table.size > limit && oldest !== undefined) table.delete(oldest);
  }
  return item;
}
