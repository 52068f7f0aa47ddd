// Asks FRR for its neighbors, with one run of vtysh.
import { z } from 'zod';
import { parseAddress } from '../../../../node/wire/address';
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { WrittenProtocol } from '../../common/topology';
import type { DaemonNeighbor, NeighborQuery } from '../common/daemon';
import { withOspfStates } from '../common/ospf-states';
import { ospfInstances, summarize } from './summary';

interface Table {
  readonly protocol: WrittenProtocol;
  readonly command: string;
  parse(output: string): DaemonNeighbor[];
}

function tablesOf(config: string): Table[] {
  const instances = ospfInstances(config);
  const ospfNames = instances.length > 0 ? instances.map((instance) => `ospf ${instance}`) : ['ospf'];
  const tables: Table[] = [
    ...ospfNames.map((name): Table => ({
      protocol: 'ospf',
      command: `show ip ${name} neighbor json`,
      parse: parseOspf,
    })),
    { protocol: 'rip', command: 'show ip rip status', parse: parseRip },
    { protocol: 'bgp', command: 'show bgp ipv4 unicast summary json', parse: parseBgp },
  ];
  const { protocols } = summarize(config);
  return tables.filter(({ protocol }) => protocols.has(protocol));
}

export function neighborQuery(config: string): NeighborQuery {
  const tables = tablesOf(config);
  // Without any command, vtysh would wait for input.
  const commands = [...tables.map(({ command }) => command), 'show daemons'];
  return {
    protocols: [...new Set(tables.map(({ protocol }) => protocol))],
    // --echo prints the prompt and the command before each answer.
    command: ['vtysh', '--echo', ...commands.flatMap((command) => ['-c', command])],
    parse(stdout) {
      const [, ...answers] = stdout.split(/^.*# show .*\n/m);
      return tables.flatMap((table, index) => table.parse(answers[index] ?? ''));
    },
  };
}

/** An answer that cannot be read must not pass for "no neighbors". */
function readJson<T>(output: string, schema: z.ZodType<T>): T {
  try {
    return schema.parse(JSON.parse(output.trim() || '{}'));
  } catch (error) {
    throw new EnvironmentError(`cannot read FRR's list of neighbors: ${quote(output)}`, { cause: error });
  }
}

// FRR 8.4 has both the new and the old names of these keys.
const OSPF_NEIGHBOR = z.union([
  z.object({ ifaceAddress: z.string(), nbrState: z.string(), ifaceName: z.string() }),
  z
    .object({ address: z.string(), state: z.string(), ifaceName: z.string() })
    .transform(({ address, state, ifaceName }) => ({ ifaceAddress: address, nbrState: state, ifaceName })),
]);
const OSPF_ANSWER = z.object({ neighbors: z.record(z.string(), z.array(OSPF_NEIGHBOR)).default({}) });

function parseOspf(output: string): DaemonNeighbor[] {
  const rows = Object.values(readJson(output, OSPF_ANSWER).neighbors).flat();
  return withOspfStates(
    rows.map(({ ifaceAddress, nbrState, ifaceName }) => ({
      protocol: 'ospf',
      address: parseAddress(ifaceAddress),
      // The name ends with the interface's address, as in "eth0:10.0.1.1".
      device: ifaceName.replace(/:[\d.]+$/, ''),
      detail: nbrState,
    })),
  );
}

const BGP_ANSWER = z.object({ peers: z.record(z.string(), z.object({ state: z.string() })).default({}) });

/** The session of a line `neighbor eth0 interface` has that interface's name. */
function parseBgp(output: string): DaemonNeighbor[] {
  return Object.entries(readJson(output, BGP_ANSWER).peers).map(([peer, { state }]) => {
    const address = parseAddress(peer);
    return {
      protocol: 'bgp',
      ...(address === undefined ? { device: peer } : { address }),
      state: state === 'Established' ? 'up' : 'down',
      detail: state,
    };
  });
}

/** ripd goes on listing a silent neighbor, so the age of its last update is compared with the timeout. */
function parseRip(output: string): DaemonNeighbor[] {
  const timeoutSeconds = Number(/Timeout after (\d+) seconds/.exec(output)?.[1]);
  // Gateway, BadPackets, BadRoutes, Distance, Last Update.
  const rows = output.matchAll(/^ +([\d.]+) +\d+ +\d+ +\d+ +(\S+) *$/gm);
  return [...rows].map(([, address = '', age = '']) => {
    // An age of a day or more has letters, and gives NaN.
    const ageSeconds = age.split(':').reduce((sum, part) => 60 * sum + Number(part), 0);
    const isUp = ageSeconds < timeoutSeconds;
    return {
      protocol: 'rip',
      address: parseAddress(address),
      state: isUp ? 'up' : 'down',
      detail: isUp ? 'heard' : 'timed out',
    };
  });
}
