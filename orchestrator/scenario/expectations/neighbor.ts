import type * as z from 'zod';
import { neighborKey } from '../../../node/ip/counters';
import type { Sample } from '../../../node/management/sample';
import { protocolOf } from '../../../node/protocols';
import { EGP } from '../../../node/protocols/egp';
import { noSuch } from '../../base/wording';
import { fields, name, text } from '../../input/schema';
import { checkAdjacent } from '../../topology/common/adjacency';
import { lookUp, sharedNets } from '../../topology/common/topology';
import { isExterior } from '../../topology/routing/systems';
import type { ConditionKind } from '../common/kinds';
import type { Verdict } from '../common/verdict';
import { gatewayCondition } from '../judging/routing-condition';

const schema = fields({
  from: name.describe('The gateway.'),
  to: name.describe('Its neighbor.'),
  state: text.describe('"up", "down", or another state that the protocol defines.'),
  net: name.optional().describe('The net, if the two gateways share several.'),
});
type Args = z.output<typeof schema>;

export const neighbor: ConditionKind<Args> = {
  help: 'A gateway considers its neighbor to be in the given state.',
  schema,
  check({ from, to, state, net }, { references, location }) {
    const gateway = references.gateway(from, location.at('from'));
    const other = references.gateway(to, location.at('to'));
    if (gateway === undefined) return;
    if (other) checkAdjacent(gateway, to, location.at('to'));
    const states = (other && isExterior(gateway, other) ? EGP : protocolOf(gateway)).neighborStates;
    if (states && !states.includes(state)) location.at('state').report(noSuch('state', state, states));
    const nets = sharedNets(gateway, to).map((each) => each.name);
    if (net !== undefined && !nets.includes(net)) location.at('net').report(noSuch('shared net', net, nets));
  },
  describe: ({ from, to }) => `${from} -> ${to}`,
  expected: ({ state, net }) => `${state}${net ? ` on ${net}` : ''}`,
  condition(args, session) {
    const { from, to, net } = args;
    const shared = sharedNets(lookUp(session.topology.gateways, from), to).map((each) => each.name);
    const keys = shared.map((each) => neighborKey(to, each));
    return gatewayCondition(session, { gateway: from, keys }, (sample) =>
      judgeNeighbor(args, net === undefined ? shared : [net], sample),
    );
  },
};

/**
 * Two gateways are neighbors once on each net that they share. `down` has to be true on all of `nets`, and any other state
 * on at least one of them.
 */
function judgeNeighbor({ to, state }: Args, nets: readonly string[], sample: Sample): Verdict {
  // A neighbor that the gateway has never heard from counts as down.
  const states = nets.map((net) => [net, sample.states.get(neighborKey(to, net)) ?? 'down'] as const);
  // Every state other than `up`, such as those of an EGP neighbor, also counts as down.
  const matching = states.filter(([, each]) => (state === 'down' ? each !== 'up' : each === state)).length;
  return {
    passed: state === 'down' ? matching === states.length : matching > 0,
    seen: states.map(([net, each]) => `${each} on ${net}`).join(', '),
    observed: { states: Object.fromEntries(states) },
  };
}
