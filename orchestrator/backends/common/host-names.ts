// The names that a program finds in /etc/hosts, and its hostname.
import { formatAddress } from '../../../node/wire/address';
import type { Topology, TopologyNode } from '../../topology/common/topology';

export interface HostNames {
  readonly hostname: string;
  readonly entries: readonly { readonly name: string; readonly address: string }[];
}

/**
 * With the machine's own name servers, a query for an unknown name would cross the catenet, and wait out its timeout
 * behind a cut. Here it fails at once.
 */
export const NAME_SERVER = '127.0.0.1';

/** The hostname of a node whose own name cannot be one. No node has a dot in its name. */
const OTHER_HOSTNAME = 'host.catenet';
const MAX_HOSTNAME_LENGTH = 63;

/**
 * Other names are left out of /etc/hosts: a resolver could mistake them for addresses, or Docker would not pass them
 * on.
 */
const isHostName = (name: string): boolean =>
  /^[a-z][\w-]*$/i.test(name) && name.toLowerCase() !== 'localhost';

export function hostNames({ nodes }: Topology, node: TopologyNode): HostNames {
  const entries = [...nodes.values()]
    .filter(({ name }) => isHostName(name))
    .flatMap(({ name, attachments }) =>
      attachments.map(({ address }) => ({ name, address: formatAddress(address) })),
    );
  if (isHostName(node.name) && node.name.length <= MAX_HOSTNAME_LENGTH)
    return { hostname: node.name, entries };
  const own = { name: OTHER_HOSTNAME, address: formatAddress(node.attachments[0].address) };
  return { hostname: OTHER_HOSTNAME, entries: [...entries, own] };
}
