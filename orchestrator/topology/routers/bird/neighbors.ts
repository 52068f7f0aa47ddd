// Asks BIRD for its neighbors. birdc has only text output.
import { parseAddress } from '../../../../node/wire/address';
import { WRITTEN_PROTOCOLS, type WrittenProtocol } from '../../common/topology';
import type { DaemonNeighbor, NeighborQuery } from '../common/daemon';
import { withOspfStates } from '../common/ospf-states';
import { summarize } from './summary';

interface Table {
  readonly command: string;
  /** Matches one neighbor, with the groups `address` and, if the table has them, `device` and `detail`. */
  readonly pattern: RegExp;
}

const TABLES: Readonly<Record<WrittenProtocol, Table>> = {
  // Router ID, Pri, State, DTime, Interface, Router IP.
  ospf: {
    command: 'show ospf neighbors',
    pattern:
      /^[\d.]+[ \t]+\d+[ \t]+(?<detail>[\w-]+\/\w+)[ \t]+\S+[ \t]+(?<device>\S+)[ \t]+(?<address>[\d.]+)[ \t]*$/gm,
  },
  // IP address, Interface, Metric, Routes, Seen. BIRD removes a neighbor when it times out.
  rip: {
    command: 'show rip neighbors',
    pattern: /^(?<address>[\d.]+)[ \t]+(?<device>\S+)[ \t]+\d+[ \t]+\d+[ \t]+[\d.]+[ \t]*$/gm,
  },
  bgp: {
    command: 'show protocols all',
    pattern: /^ +BGP state: +(?<detail>\S+)\n +Neighbor address: +(?<address>[\d.]+)/gm,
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
    protocols,
    command: ['sh', '-c', commands.map((command) => `birdc ${command}`).join('; ')],
    parse: (stdout) => protocols.flatMap((protocol) => parseTable(protocol, stdout)),
  };
}

function parseTable(protocol: WrittenProtocol, stdout: string): DaemonNeighbor[] {
  const rows = [...stdout.matchAll(TABLES[protocol].pattern)].map(({ groups = {} }) => ({
    protocol,
    address: parseAddress(groups.address ?? ''),
    device: groups.device,
    detail: groups.detail ?? 'heard',
  }));
  if (protocol === 'ospf') return withOspfStates(rows);
  return rows.map((row) => ({
    ...row,
    state: protocol === 'rip' || row.detail === 'Established' ? 'up' : 'down',
  }));
}
