// A real router's forwarding table as the hash `forwarding:<node>`, which has a field for each prefix.
import type { ForwardingEntry, ForwardingTable, NextHop } from '../../management/forwarding';
import { formatAddress, toAddress } from '../../wire/address';
import { toPrefix } from '../../wire/classful';
import { prefixKey } from '../../wire/kernel-route';
import { formatPrefix } from '../../wire/prefix';

interface StoredEntry extends Pick<ForwardingEntry, 'type'> {
  readonly nextHops: readonly (Omit<NextHop, 'address'> & { readonly address?: string })[];
}

/** A table is written several times a second, but rarely changes. */
const fieldsOfTable = new WeakMap<ForwardingTable, readonly [string, string][]>();

function toField({ type, nextHops, ...prefix }: ForwardingEntry): [string, string] {
  const stored: StoredEntry = {
    type,
    nextHops: nextHops.map(({ net, gateway, address }) => ({
      net,
      gateway,
      address: address === 0 ? undefined : formatAddress(address),
    })),
  };
  return [formatPrefix(prefix), JSON.stringify(stored)];
}

export function toForwardingFields(table: ForwardingTable): readonly [string, string][] {
  const fields = fieldsOfTable.get(table) ?? table.map(toField);
  fieldsOfTable.set(table, fields);
  return fields;
}

export const fromForwardingFields = (hash: Readonly<Record<string, string>>): ForwardingTable =>
  Object.entries(hash)
    .map(([prefix, json]): ForwardingEntry => {
      const { type, nextHops } = JSON.parse(json) as StoredEntry;
      return {
        ...toPrefix(prefix),
        type,
        nextHops: nextHops.map((hop) => ({ ...hop, address: hop.address ? toAddress(hop.address) : 0 })),
      };
    })
    .sort((a, b) => prefixKey(a) - prefixKey(b));
