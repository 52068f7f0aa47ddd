import type * as z from 'zod';
import { MAX_TRACED } from '../../../node/ip/traces';
import { formatAddress } from '../../../node/wire/address';
import { IP_HEADER_BYTES } from '../../../node/wire/ip';
import { fields, listOf, name } from '../../input/schema';
import { lookUp, type Topology } from '../../topology/common/topology';
import { protocolsWith, supports } from '../../topology/protocols';
import { formatTarget, ownerOf } from '../../topology/references';
import { ENDPOINTS } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import type { Session } from '../common/session';
import { notRunning, type Verdict } from '../common/verdict';
import { endedSeries, probeCondition, type ProbeSeries } from '../judging/probes';

/** The bytes of a trace message before its list of addresses: its header and its id. */
const HEADER_BYTES = 8;

const schema = fields({
  ...ENDPOINTS,
  path: listOf(name).optional().describe('The gateways that the message has to pass, in order.'),
});
type Args = z.output<typeof schema>;

export const trace: ConditionKind<Args> = {
  help: 'An IEN 30 trace message arrives at its destination.',
  schema,
  check(args, { topology, references, location }) {
    references.ends(args, location);
    for (const end of ['from', 'to'] as const) {
      const node = ownerOf(topology, args[end]);
      if (node)
        references.refuseRealRouters(node.name, 'knows no trace messages; use "path"', location.at(end));
    }
    if (typeof args.to !== 'string' && !ownerOf(topology, args.to))
      location.at('to').report('no node has this address, and a trace is read where it ends');
    if (![...topology.gateways.values()].some((gateway) => supports(gateway, 'trace'))) {
      const protocols = protocolsWith('trace').join(' or ');
      return location.key.report(
        `only a gateway of ${protocols} writes its address in a trace, and none runs it`,
      );
    }
    args.path?.forEach((gateway, index) =>
      references.gatewayWith(gateway, 'trace', 'writes its address in a trace', location.at('path', index)),
    );
  },
  describe: ({ from, to }) => `${from} -> ${formatTarget(to)}`,
  expected: ({ path }) => (path ? describePath(path) : 'it arrives'),
  condition: (args, session) => probeCondition(session, () => startTrace(args, session)),
};

const describePath = (gateways: readonly string[]): string => `by ${gateways.join(', ') || 'no gateway'}`;

/** A trace message must not be fragmented, so it has room only for as many addresses as fit the smallest MTU. */
function maxAddresses({ nets, gateways }: Topology): number {
  const mtu = Math.min(...[...nets.values()].map((net) => net.mtu));
  return Math.min(MAX_TRACED, gateways.size, Math.floor((mtu - IP_HEADER_BYTES - HEADER_BYTES) / 4));
}

/** Sends one trace message. The path is read from the node that receives it. */
async function startTrace({ from, to, path }: Args, session: Session): Promise<ProbeSeries> {
  const { topology, lab, faults } = session;
  const receiver = ownerOf(topology, to)?.name ?? formatTarget(to);
  const stopped = [from, receiver].find((node) => !faults.isRunning(node));
  if (stopped !== undefined) return endedSeries(notRunning(stopped));
  const id = session.nextPingId();
  await lab.command(from, { kind: 'trace', id, to: session.addressOf(to), room: maxAddresses(topology) });
  const [overdueMs, lostMs] = [lab.now() + session.roundTripMs, session.lostAtMs(lab.now())];
  const poll = async (): Promise<Verdict | undefined> => {
    const isLast = lab.now() >= lostMs;
    const arrived = lookUp(await lab.sample([receiver]), receiver).traces.find((each) => each.id === id);
    if (arrived === undefined)
      return isLast
        ? { passed: false, seen: 'it did not arrive', observed: { path: null, addresses: null } }
        : undefined;
    const addresses = arrived.addresses.map(formatAddress);
    const seen = arrived.addresses.map(
      (address) => ownerOf(topology, address)?.name ?? formatAddress(address),
    );
    const passed = path === undefined || path.join() === seen.join();
    return { passed, seen: describePath(seen), observed: { path: seen, addresses } };
  };
  return { poll, isFailing: () => lab.now() >= overdueMs };
}
