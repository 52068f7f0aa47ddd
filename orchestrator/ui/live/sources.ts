// What a saved scenario has under `topology`. It is written out there, so that the file can be moved.
import { dirname, resolve } from 'node:path';
import { formatAddress, formatNet } from '../../../node/wire/address';
import type { Place } from '../../input/place';
import { formatExactDuration, formatRate } from '../../input/quantity';
import { isPluginPath } from '../../topology/schema';
import type { Topology } from '../../topology/topology';

/** A file's topology, with the whole path of each plug-in, and `protocol` in place of each routing one. */
export function sourceOfFile(root: Place, { name, gateways }: Topology, protocol?: string): unknown {
  const source = new Map([['name', name], ...(root.value as Map<string, unknown>)]);
  const entries = new Map(source.get('gateways') as Map<string, Map<string, unknown>>);
  const defaults = source.get('defaults');
  if (defaults instanceof Map) {
    const written: unknown = defaults.get('protocol');
    if (typeof written === 'string' && isPluginPath(written))
      source.set('defaults', new Map(defaults).set('protocol', resolve(dirname(root.source.file), written)));
  }
  for (const [gateway, entry] of entries) {
    const settled = gateways.get(gateway);

    if (settled && (protocol !== undefined || settled.plugin))
      entries.set(gateway, new Map(entry).set('protocol', settled.plugin?.file ?? settled.protocol));
  }
  return source.set('gateways', entries);
}

/** As much of a running lab's topology as its containers tell. */
export function sourceOfLab({ name, nets, nodes, gateways }: Topology): unknown {
  const mapOf = <T>(
    items: ReadonlyMap<string, T>,
    entry: (item: T) => object | undefined,
  ): Map<string, object> =>
    new Map(
      [...items].flatMap(([key, item]) => [entry(item) ?? []].flat().map((each) => [key, each] as const)),
    );
  const hosts = mapOf(nodes, ({ kind, attachments: [{ net, address }] }) =>
    kind === 'host' ? { net: net.name, address: formatAddress(address) } : undefined,
  );
  return {
    name,
    nets: mapOf(nets, ({ number, mtu, delayMs, bitsPerSecond }) => ({
      number: formatNet(number),
      mtu: String(mtu),
      delay: delayMs ? formatExactDuration(delayMs) : undefined,
      rate: bitsPerSecond ? formatRate(bitsPerSecond) : undefined,
    })),
    gateways: mapOf(gateways, ({ attachments, protocol, infinity, timers, xnet }) => ({
      nets: new Map(attachments.map(({ net, address }) => [net.name, formatAddress(address)])),
      protocol,
      infinity: infinity > 0 ? String(infinity) : undefined,
      xnet: xnet ? 'true' : undefined,
      timers: {
        echo: formatExactDuration(timers.echoMs),
        retransmit: formatExactDuration(timers.retransmitMs),
        spacing: formatExactDuration(timers.spacingMs),
        down: `${timers.down.count}/${timers.down.of}`,
        up: `${timers.up.count}/${timers.up.of}`,
      },
    })),
    hosts: hosts.size > 0 ? hosts : undefined,
  };
}
