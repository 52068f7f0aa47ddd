// What a saved scenario has under `topology`. It is written out there, so that the file can be moved.
import { dirname } from 'node:path';
import { formatAddress, formatNet } from '../../node/wire/address';
import { inlined } from '../explore/write';
import { formatExactDuration, formatRate } from '../input/quantity';
import type { SourceLocation } from '../input/source-location';
import type { ProtocolChoice } from '../topology/protocols';
import type { Topology } from '../topology/topology';

/** A file's topology. No one knows where a download will lie, so plug-ins go by their whole paths. */
export const sourceOfFile = (
  { value, source }: SourceLocation,
  { name }: Topology,
  override?: ProtocolChoice,
): unknown => inlined({ value, name, folder: dirname(source.file), override }, undefined);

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
