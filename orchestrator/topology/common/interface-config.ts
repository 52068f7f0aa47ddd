// The part of a node's configuration that describes its nets. A configuration has dotted addresses.
import type { InterfaceConfig } from '../../../node/base/config';
import { formatAddress } from '../../../node/wire/address';
import { isClassful } from '../../../node/wire/classful';
import { lookUp, type Adjacency, type Attachment, type Net } from './topology';

/** The address and the name of each node on a net. */
export const stationsOf = (net: Net): [address: string, name: string][] =>
  [...net.members].map(([name, address]) => [formatAddress(address), name]);

/** The address at which a neighboring gateway is reached. */
export const addressOf = ({ gateway, net }: Adjacency): string =>
  formatAddress(lookUp(net.members, gateway.name));

export function interfaceConfig({ net, address }: Attachment): InterfaceConfig {
  const { name, type, mtu, delayMs, bitsPerSecond, queue } = net;
  const stations = Object.fromEntries(stationsOf(net));
  const prefixLength = isClassful(net) ? undefined : net.prefixLength;
  return {
    net: name,
    address: formatAddress(address),
    prefixLength,
    type,
    mtu,
    delayMs,
    bitsPerSecond,
    queue,
    stations,
  };
}
