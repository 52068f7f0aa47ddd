// The settings with which a container is attached to a network.
import type { EndpointSettings } from 'dockerode';
import type { EngineFacts } from '../engine/facts';

/**
 * Podman would choose a new MAC address at each start, and its announcement of that address often gets lost. A node that
 * was started again would then receive nothing for up to a minute, until its peers' ARP entries have expired.
 */
export function endpointSettings(
  product: EngineFacts['product'],
  address: string,
  aliases: string[] | undefined,
): EndpointSettings {
  return {
    IPAMConfig: { IPv4Address: address },
    Aliases: aliases,
    ...(product === 'Podman' && { MacAddress: macAddressOf(address) }),
  };
}

/** A locally administered address that ends with the IP address, as Docker 20.10 derives it. */
const macAddressOf = (address: string): string =>
  ['02', '42', ...address.split('.').map((byte) => Number(byte).toString(16).padStart(2, '0'))].join(':');
