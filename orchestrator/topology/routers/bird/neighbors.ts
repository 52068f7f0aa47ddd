// Asks BIRD for its neighbors. birdc has only text output.
import { parseAddress } from '../../../../node/wire/address';
import { WRITTEN_PROTOCOLS, type WrittenProtocol } from '../../common/topology';
import type { DaemonNeighbor, NeighborQuery } from '../common/daemon';
import { summarize } from './summary';

interface Table {
  readonly command: string;
  /** Matches one neighbor, with the groups `address` and, if the table has one, `detail`. */
  readonly pattern: RegExp;
  readonly upPattern: RegExp;
}

const TABLES: Readonly<Record<WrittenProtocol, Table>> = {
  // Router ID, Pri, State, DTime, Interface, Router IP. Two routers that are not designated stay in 2-Way.
  ospf: {
    command: 'show ospf neighbors',
    pattern:
      /^[\d.]+[ \t]+\d+[ \t]+(?<detail>[\w-]+\/\w+)[ \t]+\S+[ \t]+\S+[ \t]+(?<address>[\d.]+)[ \t]*$/gm,
    upPattern: /^(Full|2-Way\/Other)/,
  },
  // IP address, Interface, Metric, Routes, Seen. BIRD removes a neighbor when it times out.
  rip: {
    command: 'show rip neighbors',
    pattern: /^(?<address>[\d.]+)[ \t]+\S+[ \t]+\d+[ \t]+\d+[ \t]+[\d.]+[ \t]*$/gm,
    upPattern: /^heard$/,
  },
  bgp: {
    command: 'show protocols all',
    pattern: /^ +BGP state: +(?<detail>\S+)\n +Neighbor address: +(?<address>[\d.]+)/gm,
    upPattern: /^Established$/,
  },
};

export function neighborQuery(config: string): NeighborQuery {
  const summary = summarize(config);
  const protocols = WRITTEN_PROTOCOLS.filter(
    (protocol) => summary.hasIncludes || summary.protocols.has(protocol),
  );
  // birdc fails for a protocol that is not running, so the last command alone tells whether BIRD answers.
  const commands = [...protocols.map((protocol) => TABLES[protocol].command), 'show status'];
  return {
    command: ['sh', '-c', commands.map((command) => `birdc ${command}`).join('; ')],
    parse: (stdout) => protocols.flatMap((protocol) => parseTable(protocol, stdout)),
  };
}

function parseTable(protocol: WrittenProtocol, stdout: string): DaemonNeighbor[] {
  const { pattern, upPattern } = TABLES[protocol];
  return [...stdout.matchAll(pattern)].flatMap(({ groups }): DaemonNeighbor[] => {
    const [address, detail] = [parseAddress(groups?.address ?? ''), groups?.detail ?? 'heard'];
    if (address === undefined) return [];
    return [{ address, protocol, state: upPattern.test(detail) ? 'up' : 'down', detail }];
  });
}
