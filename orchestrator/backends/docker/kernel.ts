// What the container of a host with `tun` is given, beyond what every node's is.
import { formatAddress } from '../../../node/wire/address';
import type { Topology } from '../../topology/topology';

export interface KernelPlan {
  readonly sysctls: Readonly<Record<string, string>>;
  /** Lines for /etc/hosts, as `name:address`. */
  readonly names: readonly string[];
}

/** Path MTU discovery came in 1990. With it, Linux would set Don't Fragment, and leave gateways nothing to cut up. */
const SYSCTLS = { 'net.ipv4.ip_no_pmtu_disc': '1' };

/** Anything else, a resolver could take for an address, or Docker would not pass on. */
const isHostName = (name: string): boolean =>
  /^[a-z][\w-]*$/i.test(name) && name.toLowerCase() !== 'localhost';

export function kernelPlan({ nodes }: Topology): KernelPlan {
  const names = [...nodes.values()]
    .filter(({ name }) => isHostName(name))
    .flatMap(({ name, attachments }) =>
      attachments.map(({ address }) => `${name}:${formatAddress(address)}`),
    );
  return { sysctls: SYSCTLS, names };
}
