import type { Address } from './address';
import { ADDRESS_BITS, prefixOf, type Prefix } from './prefix';

/** Values by prefix, which may overlap. Of two entries with the same prefix, the later one is kept. */
export class PrefixTable<T> {
  /** For each prefix length, the values by first address. The longest length comes first. */
  private byLength = new Map<number, Map<Address, T>>();

  constructor(entries: Iterable<readonly [Prefix, T]> = []) {
    for (const [prefix, value] of entries) this.set(prefix, value);
  }

  get size(): number {
    return [...this.byLength.values()].reduce((sum, values) => sum + values.size, 0);
  }

  set({ number, prefixLength }: Prefix, value: T): void {
    if (this.byLength.get(prefixLength)?.set(number, value)) return;
    this.byLength.set(prefixLength, new Map([[number, value]]));
    this.byLength = new Map([...this.byLength].sort(([a], [b]) => b - a));
  }

  deleteWhere(test: (value: T) => boolean): void {
    for (const values of this.byLength.values())
      for (const [number, value] of values) if (test(value)) values.delete(number);
  }

  entries(): [Prefix, T][] {
    return [...this.byLength].flatMap(([prefixLength, values]) =>
      [...values].map(([number, value]): [Prefix, T] => [{ number, prefixLength }, value]),
    );
  }

  /** The value of exactly this prefix. */
  get({ number, prefixLength }: Prefix): T | undefined {
    return this.byLength.get(prefixLength)?.get(number);
  }

  /** The value of the longest prefix that contains the address, among those no longer than `maxLength`. */
  match(address: Address, maxLength = ADDRESS_BITS): T | undefined {
    for (const [prefixLength, values] of this.byLength) {
      if (prefixLength > maxLength) continue;
      const value = values.get(prefixOf(address, prefixLength).number);
      if (value !== undefined) return value;
    }
    return undefined;
  }
}
