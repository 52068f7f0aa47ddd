import { MAX_TRACED } from '../../../node/ip/traces';
import { formatAddress } from '../../../node/wire/address';
import { IP_HEADER_BYTES } from '../../../node/wire/ip';
import { formatTarget, ownerOf } from '../../topology/references';
import { lookUp, type Topology } from '../../topology/topology';
import type { ExpectationOf } from '../schema';
import type { Session } from '../session';
import { over, type Series } from './probes';
import { describePath, notRunning, type Verdict } from './verdict';

/** A trace's own head and id. */
const HEAD_BYTES = 8;

/** As many addresses as cross every net, since the message may not be fragmented. */
function roomIn({ nets, gateways }: Topology): number {
  const mtu = Math.min(...[...nets.values()].map((net) => net.mtu));
  return Math.min(MAX_TRACED, gateways.size, Math.floor((mtu - IP_HEADER_BYTES - HEAD_BYTES) / 4));
}

/** Sends one of IEN 30's trace messages, to be read where it ends. */
export async function startTrace(
  { from, to, path }: ExpectationOf<'trace'>,
  session: Session,
): Promise<Series> {
  const { topology, lab, faults } = session;
  const receiver = ownerOf(topology, to)?.name ?? formatTarget(to);
  const off = [from, receiver].find((node) => !faults.isRunning(node));
  if (off !== undefined) return over(notRunning(off));
  const id = session.nextPingId();
  await lab.command(from, { kind: 'trace', id, to: session.addressOf(to), room: roomIn(topology) });
  const [overdueMs, lostMs] = [lab.now() + session.roundTripMs, session.lostAtMs(lab.now())];
  const poll = async (): Promise<Verdict | undefined> => {
    const last = lab.now() >= lostMs;
    const trace = lookUp(await lab.sample([receiver]), receiver).traces.find((each) => each.id === id);
    if (trace === undefined)
      return last
        ? { passed: false, seen: 'it did not arrive', observed: { path: null, addresses: null } }
        : undefined;
    const addresses = trace.addresses.map(formatAddress);
    const seen = trace.addresses.map((address) => ownerOf(topology, address)?.name ?? formatAddress(address));
    const passed = path === undefined || path.join() === seen.join();
    return { passed, seen: describePath(seen), observed: { path: seen, addresses } };
  };
  return { poll, isFailing: () => lab.now() >= overdueMs };
}
