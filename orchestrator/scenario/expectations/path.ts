import type * as z from 'zod';
import { routeKey } from '../../../node/management/sample';
import { noSuch, quote } from '../../base/wording';
import { fields, listOf, name } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { lookUp, type Net, type Topology } from '../../topology/common/topology';
import { formatTarget, ownerOf, type Target } from '../../topology/references';
import { netOfTarget, target } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import type { Session } from '../common/session';
import { pathCondition } from '../judging/routing-condition';
import { judgePath } from '../oracles/next-hops/path';
import { ForwardingTables, type Destination } from '../oracles/next-hops/tables';

const schema = fields({
  from: name.describe('The host or gateway at which the path begins.'),
  to: target.describe("Where it ends: a net, a node, or a node's address."),
  via: listOf(name).optional().describe('Gateways or nets that every path has to pass, in this order.'),
  avoids: listOf(name).optional().describe('Gateways or nets that no path may pass.'),
});
type Args = z.output<typeof schema>;

export const path: ConditionKind<Args> = {
  help: 'Every equal-cost path of next hops arrives, passes some gateways or nets in order, and avoids others.',
  schema,
  check({ from, to, via = [], avoids = [] }, { topology, references, location }) {
    if (typeof to === 'string') checkName(to, topology, location.at('to'));
    else if (!ownerOf(topology, to)) location.at('to').report('no node has this address');
    if (typeof to === 'string' && !topology.nodes.has(to)) references.node(from, location.at('from'));
    else references.ends({ from, to }, location);
    for (const [key, names] of Object.entries({ via, avoids })) {
      names.forEach((each, index) => {
        if (!checkName(each, topology, location.at(key, index))) return;
        if (topology.nodes.get(each)?.kind === 'host')
          location.at(key, index).report(`${quote(each)} is a host, and a gateway or a net is needed here`);
        else if (names.indexOf(each) < index) location.at(key, index).report(`${quote(each)} is named twice`);
      });
    }
    avoids.forEach((each, index) => {
      if (via.includes(each)) location.at('avoids', index).report(`${quote(each)} is also in "via"`);
      else if (each === from || each === to)
        location.at('avoids', index).report(`the path cannot avoid its own end, ${quote(each)}`);
    });
  },
  describe: ({ from, to }) => `${from} -> ${formatTarget(to)}`,
  destinationNet: ({ to }, topology) => netNamed(to, topology)?.name ?? netOfTarget({ to }, topology),
  expected: ({ via = [], avoids = [] }) =>
    [
      'every path arrives',
      ...(via.length > 0 ? [`passes ${via.join(' and then ')}`] : []),
      ...(avoids.length > 0 ? [`avoids ${avoids.join(' and ')}`] : []),
    ].join(', '),
  condition({ from, to, via = [], avoids = [] }, session) {
    const { topology } = session;
    const net = netNamed(to, topology);
    const nets = net ? [net] : (ownerOf(topology, to)?.attachments ?? []).map((each) => each.net);
    const keys = ['firstHop', ...nets.map((each) => routeKey(each.name))];
    return pathCondition(session, { from, keys }, (samples) => {
      const tables = new ForwardingTables(topology, samples);
      const destinations = net ? destinationsOn(net, from, tables, session) : addressesOf(to, session);
      return judgePath(tables, session.faults, lookUp(topology.nodes, from), destinations, { via, avoids });
    });
  },
};

/** Reports a name unless it is that of one node or of one net. */
function checkName(name: string, { nodes, nets }: Topology, location: SourceLocation): boolean {
  if (nodes.has(name) !== nets.has(name)) return true;
  location.report(
    nodes.has(name)
      ? `${quote(name)} is the name of both a node and a net; rename one of them`
      : noSuch('node or net', name, [...nodes.keys(), ...nets.keys()]),
  );
  return false;
}

const netNamed = (to: Target, { nets }: Topology): Net | undefined =>
  typeof to === 'string' ? nets.get(to) : undefined;

/** A path to a net does not fail because one of its members is dead. */
function destinationsOn(
  net: Net,
  from: string,
  tables: ForwardingTables,
  { faults, topology }: Session,
): Destination[] {
  const destinations = tables
    .destinationsFrom(lookUp(topology.nodes, from), net)
    .filter(
      ({ station }) => !station || (station.name !== from && faults.isAttached(station.name, net.name)),
    );
  return destinations.length > 0 ? destinations : [{ net }];
}

/** The address that a ping would use. */
function addressesOf(to: Target, session: Session): Destination[] {
  const owner = ownerOf(session.topology, to);
  if (owner === undefined) throw new Error(`no node has the address ${formatTarget(to)}`);
  const address = session.addressOf(to);
  return owner.attachments
    .filter((each) => each.address === address)
    .map(({ net }) => ({ net, station: { name: owner.name, address } }));
}
