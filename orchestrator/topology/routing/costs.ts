import { quote } from '../../base/wording';
import { costOf, CUSTOM_PROTOCOL, type Gateway, type Topology } from '../common/topology';
import { isStatic } from './systems';

/** Returns a note for each protocol that is given a `cost` and does not use it. */
export function costNotes({ gateways }: Topology): string[] {
  const all = [...gateways.values()];
  // The BGP routers of one system run OSPF among themselves.
  const hasInterior = (one: Gateway): boolean =>
    all.some((other) => other !== one && other.protocol === 'bgp' && other.system === one.system);
  const notes = new Map<string, string>();
  for (const gateway of all) {
    const { name, protocol, plugin, attachments } = gateway;
    const costly = attachments.find((attachment) => costOf(attachment) !== 1);
    if (!costly || notes.has(protocol) || plugin || ['ospf', CUSTOM_PROTOCOL].includes(protocol)) continue;
    if (protocol === 'bgp' && hasInterior(gateway)) continue;
    const counts = isStatic(gateway)
      ? "a static gateway's table is computed from hops"
      : `${protocol} counts ${protocol === 'bgp' ? 'systems' : 'hops'}`;
    notes.set(
      protocol,
      `${counts}, so "cost" has no effect on ${quote(name)} at net ${quote(costly.net.name)}`,
    );
  }
  return [...notes.values()];
}
