import type { Address } from './address';
import { ADDRESS_BITS, prefixOf, type Prefix } from './prefix';

/** Values by prefix, which may overlap. Of two entries with the same prefix, the later one is kept. */
export class PrefixTable<T> {
  /** For each prefix length, the values by first address. The longest length comes first. */
  private readonly byLength: ReadonlyMap<number, ReadonlyMap<Address, T>>;

  constructor(entries: Iterable<readonly [Prefix, T]>) {
    const byLength = new Map<number, Map<Address, T>>();
    for (const [{ number, prefixLength }, value] of entries)
      byLength.set(prefixLength, (byLength.get(prefixLength) ?? new Map<Address, T>()).set(number, value));
    this.byLength = new Map([...byLength].sort(([a], [b]) => b - a));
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
