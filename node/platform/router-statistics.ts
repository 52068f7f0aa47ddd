// The counters that a kernel keeps for one network namespace.
import { openSync, readSync } from 'node:fs';
import type { Counters, KERNEL_COUNTERS } from '../ip/counters';

/** Open files of /proc, which go on showing the namespace in which they were opened. */
export interface StatisticsFiles {
  readonly snmp: number;
  readonly netstat: number;
}

export const openStatistics = (procNet = '/proc/thread-self/net'): StatisticsFiles => ({
  snmp: openSync(`${procNet}/snmp`, 'r'),
  netstat: openSync(`${procNet}/netstat`, 'r'),
});

const buffer = Buffer.alloc(1 << 15);

/** Each group has a line of names, and then a line of values. */
function readGroup(descriptor: number, group: string): (name: string) => number {
  const text = buffer.toString('latin1', 0, readSync(descriptor, buffer, 0, buffer.length, 0));
  const lines = text.split('\n').filter((line) => line.startsWith(`${group}:`));
  const [names = [], values = []] = lines.map((line) => line.split(' '));
  return (name) => {
    const value = values[names.indexOf(name)];
    if (value === undefined) throw new Error(`the kernel has no counter ${group}${name}`);
    return Number(value);
  };
}

export function readStatistics({ snmp, netstat }: StatisticsFiles): Counters<typeof KERNEL_COUNTERS> {
  const [ip, extended] = [readGroup(snmp, 'Ip'), readGroup(netstat, 'IpExt')];
  return {
    'dropped.netUnreachable': extended('InNoRoutes'),
    // The node passes on no datagram with a damaged header, so the other causes of this counter are only bad options.
    'dropped.ttl': ip('InHdrErrors'),
    'dropped.tooBig': ip('FragFails'),
    fragmented: ip('FragOKs'),
  };
}
