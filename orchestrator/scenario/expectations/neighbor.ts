import type * as z from 'zod';
import { neighborKey } from '../../../node/ip/counters';
import type { Sample } from '../../../node/management/sample';
import { protocolOf } from '../../../node/protocols';
import { EGP } from '../../../node/protocols/egp';
import { noSuch, quote } from '../../base/wording';
import { fields, name, text } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { checkAdjacent } from '../../topology/common/adjacency';
import { isRealRouter, lookUp, sharedNets, type Gateway, type Net } from '../../topology/common/topology';
import type { DaemonNeighbor } from '../../topology/routers';
import { isExterior } from '../../topology/routing/systems';
import type { ConditionKind } from '../common/kinds';
import type { Verdict } from '../common/verdict';
import { daemonCondition } from '../judging/daemon-neighbors';
import { gatewayCondition } from '../judging/routing-condition';

const schema = fields({
  from: name.describe('The gateway.'),
  to: name.describe('Its neighbor.'),
  state: text.describe(
    '"up" or "down". A gateway of catenet\'s own also has the states that its protocol defines.',
  ),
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
    if (other) checkKinds(gateway, other, location);
    const states = statesOf(gateway, other);
    if (states && !states.includes(state)) location.at('state').report(noSuch('state', state, states));
    const nets = sharedNets(gateway, to).map((each) => each.name);
    if (net !== undefined && !nets.includes(net)) location.at('net').report(noSuch('shared net', net, nets));
  },
  describe: ({ from, to }) => `${from} -> ${to}`,
  expected: ({ state, net }) => `${state}${net ? ` on ${net}` : ''}`,
  condition(args, session) {
    const { from, to, net } = args;
    const gateway = lookUp(session.topology.gateways, from);
    const shared = sharedNets(gateway, to);
    const nets = shared.filter((each) => (net ?? each.name) === each.name);
    if (isRealRouter(gateway))
      return daemonCondition(session, gateway, (listed) =>
        judgeStates(args, statesAtDaemon(to, nets, listed)),
      );
    const keys = shared.map((each) => neighborKey(to, each.name));
    return gatewayCondition(session, { gateway: from, keys }, (sample) =>
      judgeStates(args, statesInSample(to, nets, sample)),
    );
  },
};

/** Refuses two gateways that can never be neighbors, because `down` would then pass whatever happens. */
function checkKinds(gateway: Gateway, other: Gateway, location: SourceLocation): void {
  const [from, to] = [gateway, other].map(({ name }) => quote(name));
  if (gateway.router?.software === 'linux')
    location
      .at('from')
      .report(`${from} is a "linux" router, which has no daemon that catenet can ask; use "route" or "exec"`);
  else if (isRealRouter(gateway) !== isRealRouter(other))
    location
      .at('to')
      .report(`only one of ${from} and ${to} is a real router, so they have no routing protocol in common`);
  else if (isRealRouter(other) && other.router.software === 'linux' && other.program === undefined)
    location.at('to').report(`${to} runs no routing daemon, so it is no neighbor of ${from}`);
}

/** Undefined if any state is allowed. */
function statesOf(gateway: Gateway, other: Gateway | undefined): readonly string[] | undefined {
  if (isRealRouter(gateway)) return ['up', 'down'];
  return (other && isExterior(gateway, other) ? EGP : protocolOf(gateway)).neighborStates;
}

interface StateOnNet {
  readonly net: string;
  readonly state: string;
  /** The daemon's own words. */
  readonly detail?: string;
}

/** A neighbor that the gateway has never heard from counts as down. */
const statesInSample = (to: string, nets: readonly Net[], { states }: Sample): StateOnNet[] =>
  nets.map(({ name: net }) => ({ net, state: states.get(neighborKey(to, net)) ?? 'down' }));

/** A neighbor is up on a net if it is up there in one of the daemon's protocols. */
const statesAtDaemon = (to: string, nets: readonly Net[], listed: readonly DaemonNeighbor[]): StateOnNet[] =>
  nets.map((net) => {
    const entries = listed.filter(({ address }) => address === net.members.get(to));
    return {
      net: net.name,
      state: entries.some(({ state }) => state === 'up') ? 'up' : 'down',
      detail: entries.map(({ protocol, detail }) => `${protocol}: ${detail}`).join(', ') || 'not listed',
    };
  });

/**
 * Two gateways are neighbors once on each net that they share. `down` has to be true on all of them, and any other state
 * on at least one of them.
 */
function judgeStates({ state }: Args, states: readonly StateOnNet[]): Verdict {
  // Every state other than `up`, such as those of an EGP neighbor, also counts as down.
  const matching = states.filter((each) =>
    state === 'down' ? each.state !== 'up' : each.state === state,
  ).length;
  return {
    passed: state === 'down' ? matching === states.length : matching > 0,
    seen: states
      .map((each) => `${each.state} on ${each.net}${each.detail ? ` (${each.detail})` : ''}`)
      .join(', '),
    observed: { states: Object.fromEntries(states.map((each) => [each.net, each.state])) },
  };
}
