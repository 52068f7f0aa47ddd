// From a `send` step to the command that its sender is given.
import type { Address } from '../../node/wire/address';
import { MAX_FLOW_COUNT, type SendCommand } from '../../node/wire/command';
import { emitSourceRoute } from '../../node/wire/options';
import { lookUp, sharedNets, type Topology } from '../topology/topology';
import { ownerOf } from './references';
import type { ActionOf, Target } from './schema';

/** `addressOf` gives a target's address where the way to it does not decide. */
export function sendCommand(
  id: number,
  send: ActionOf<'send'>,
  topology: Topology,
  addressOf: (target: Target) => Address,
): SendCommand {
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
  const stops = [...route, send.to];
  // On a route, a gateway goes by its address on the net that it shares with the stop before.
  const [to = 0, ...later] = stops.map((stop, index) => {
    const before = ownerOf(topology, stops[index - 1] ?? from);
    const [shared] = route.length > 0 && before && typeof stop === 'string' ? sharedNets(before, stop) : [];
    return shared ? lookUp(shared.members, String(stop)) : addressOf(stop);
  });
  const options = [...(later.length > 0 ? emitSourceRoute(later, send.strict) : []), ...(send.options ?? [])];
  return { kind: 'send', id, to, count, intervalMs, size, ttl, dontFragment, protocol, information, options };
}
