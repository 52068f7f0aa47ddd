// From a `send` step to the command that its sender is given.

import { MAX_FLOW_COUNT, type SendCommand } from '../../node/wire/command';
import { emitSourceRoute } from '../../node/wire/options';
import { ownerOf } from '../topology/references';
import { lookUp, sharedNets } from '../topology/topology';
import type { ActionOf } from './schema';
import type { Session } from './session';

export function sendCommand(id: number, send: ActionOf<'send'>, session: Session): SendCommand {
  const {
    from,
    count = MAX_FLOW_COUNT,
    interval: intervalMs,
    size,
    ttl,
    dontFragment,
    protocol,
    information,
    route = [],
  } = send;
  const { topology, faults } = session;
  const stops = [...route, send.to];
  // On a route, a gateway goes by its address on a working net that it shares with the stop before.
  const [to = 0, ...later] = stops.map((stop, index) => {
    const before = ownerOf(topology, stops[index - 1] ?? from);
    if (route.length === 0 || before === undefined || typeof stop !== 'string')
      return session.addressOf(stop);
    const shared = sharedNets(before, stop).find(
      ({ name }) => !faults.isPartlyCut(stop, name) && !faults.isPartlyCut(before.name, name),
    );
    return shared ? lookUp(shared.members, stop) : session.addressOf(stop);
  });
  const addressed = send.sourceAddressed ? later : [];
  const ipRoute = later.length > addressed.length ? emitSourceRoute(later, send.strict) : [];
  const options = [...ipRoute, ...(send.options ?? [])];
  return {
    kind: 'send',
    id,
    to,
    count,
    intervalMs,
    size,
    ttl,
    dontFragment,
    protocol,
    information,
    options,
    addressed,
  };
}
