// The extra settings of the container of a host with `tun`.
import { formatAddress } from '../../../../node/wire/address';
import type { Topology } from '../../../topology/common/topology';

export interface TunHostPlan {
  readonly sysctls: Readonly<Record<string, string>>;
  /** Lines for /etc/hosts, as `name:address`. */
  readonly names: readonly string[];
}

/**
 * Turns off path MTU discovery, which dates from 1990. With it, Linux would set Don't Fragment, and gateways would have
 * nothing to fragment.
 */
const SYSCTLS = { 'net.ipv4.ip_no_pmtu_disc': '1' };

/**
 * Other names are left out of /etc/hosts: a resolver could mistake them for addresses, or Docker would not pass them
 * on.
 */
const isHostName = (name: string): boolean =>
  /^[a-z][\w-]*$/i.test(name) && name.toLowerCase() !== 'localhost';

export function tunHostPlan({ nodes }: Topology): TunHostPlan {
  const names = [...nodes.values()]
    .filter(({ name }) => isHostName(name))
    .flatMap(({ name, attachments }) =>
      attachments.map(({ address }) => `${name}:${formatAddress(address)}`),
    );
  return { sysctls: SYSCTLS, names };
}
