import type * as z from 'zod';
import { neighborKey } from '../../../node/ip/counters';
import type { Sample } from '../../../node/management/sample';
import { protocolOf } from '../../../node/protocols';
import { EGP } from '../../../node/protocols/egp';
import { noSuch, quote } from '../../base/wording';
import { fields, name, oneOf, text } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { checkAdjacent } from '../../topology/common/adjacency';
import {
  isRealRouter,
  lookUp,
  realRouters,
  sharedNets,
  WRITTEN_PROTOCOLS,
  type Gateway,
  type Net,
} from '../../topology/common/topology';
import { neighborQuery, type DaemonNeighbor } from '../../topology/routers';
import { isExterior } from '../../topology/routing/systems';
import type { ConditionKind } from '../common/kinds';
import type { Session } from '../common/session';
import type { Verdict } from '../common/verdict';
import { daemonCondition } from '../judging/daemon-neighbors';
import { gatewayCondition } from '../judging/routing-condition';
import { routeSnapshot } from '../judging/snapshots';
import {
  describePeer,
  hasAddedAddress,
  sessionsBetween,
  type DaemonSession,
} from '../oracles/daemon-sessions';

const schema = fields({
  from: name.describe('The gateway.'),
  to: name.describe('Its neighbor.'),
  state: text.describe(
    '"up" or "down". A gateway of catenet\'s own also has the states that its protocol defines.',
  ),
  net: name.optional().describe('The net, if the two gateways share several.'),
  protocol: oneOf('protocol', WRITTEN_PROTOCOLS)
    .optional()
    .describe('The protocol, if two real routers run several with each other.'),
});
type Args = z.output<typeof schema>;

export const neighbor: ConditionKind<Args> = {
  help: 'A gateway considers its neighbor to be in the given state.',
  schema,
  check({ from, to, state, net, protocol }, { references, location }) {
    const gateway = references.gateway(from, location.at('from'));
    const other = references.gateway(to, location.at('to'));
    if (gateway === undefined) return;
    const protocols = protocolsOf(gateway);
    // Only BGP has sessions across other routers.
    const mayBeRemote = protocols.includes('bgp') && (protocol ?? 'bgp') === 'bgp' && to !== from;
    if (other && !mayBeRemote) checkAdjacent(gateway, to, location.at('to'));
    if (protocol !== undefined && !protocols.includes(protocol))
      location.at('protocol').report(`${quote(from)} does not run ${protocol}`);
    if (other) checkKinds(gateway, other, location);
    const states = statesOf(gateway, other);
    if (states && !states.includes(state)) location.at('state').report(noSuch('state', state, states));
    const nets = sharedNets(gateway, to).map((each) => each.name);
    if (net !== undefined && !nets.includes(net)) location.at('net').report(noSuch('shared net', net, nets));
  },
  describe: ({ from, to }) => `${from} -> ${to}`,
  expected: ({ state, net, protocol }) =>
    `${state}${protocol ? ` in ${protocol}` : ''}${net ? ` on ${net}` : ''}`,
  condition(args, session) {
    const { from, to, net } = args;
    const gateway = lookUp(session.topology.gateways, from);
    const shared = sharedNets(gateway, to);
    const nets = shared.filter((each) => (net ?? each.name) === each.name);
    if (isRealRouter(gateway))
      return daemonCondition(session, gateway, async (listed) =>
        judgeStates(args, await statesAtDaemon(args, nets, listed, session)),
      );
    const keys = shared.map((each) => neighborKey(to, each.name));
    return gatewayCondition(session, { gateway: from, keys }, (sample) =>
      judgeStates(args, statesInSample(to, nets, sample)),
    );
  },
};

/** The protocols whose neighbors catenet can ask a real router's daemon for. */
const protocolsOf = (gateway: Gateway): readonly string[] =>
  (isRealRouter(gateway) ? neighborQuery(gateway)?.protocols : undefined) ?? [];

/** Refuses two gateways that can never be neighbors, because `down` would then pass whatever happens. */
function checkKinds(gateway: Gateway, other: Gateway, location: SourceLocation): void {
  const [from, to] = [gateway, other].map(({ name }) => quote(name));
  if (gateway.router?.software === 'linux')
    location
      .at('from')
      .report(`${from} is a "linux" router, which has no daemon that catenet can ask; use "route" or "exec"`);
  else if (isRealRouter(gateway) && protocolsOf(gateway).length === 0)
    location
      .at('from')
      .report(`${from} runs none of OSPF, RIP and BGP, whose neighbors catenet can ask for; use "exec"`);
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

/** Stands for the net of the sessions that run on no shared net. No net can have this name. */
const ROUTED = '(routed)';
/** A session is up, but its address may be that of another router. This is neither `up` nor `down`. */
const UNKNOWN = 'unknown';

interface StateOnNet {
  readonly net: string;
  readonly state: string;
  /** The daemon's own words. */
  readonly detail?: string;
}

/** A neighbor that the gateway has never heard from counts as down. */
const statesInSample = (to: string, nets: readonly Net[], { states }: Sample): StateOnNet[] =>
  nets.map(({ name: net }) => ({ net, state: states.get(neighborKey(to, net)) ?? 'down' }));

/** A neighbor is up on a net if it is up there in one of the daemon's protocols. Without `net`, routed sessions count too. */
async function statesAtDaemon(
  { from, to, net: only, protocol }: Args,
  nets: readonly Net[],
  all: readonly DaemonNeighbor[],
  session: Session,
): Promise<StateOnNet[]> {
  const { topology } = session;
  const listed = all.filter((each) => (protocol ?? each.protocol) === each.protocol);
  const routers = listed.some((each) => hasAddedAddress(topology, each)) ? realRouters(topology) : [];
  const tables = await routeSnapshot(session, session.running(routers.map(({ name }) => name)));
  const ends = [lookUp(topology.gateways, from), lookUp(topology.gateways, to)] as const;
  const sessions = sessionsBetween(topology, ends, listed, tables);
  const on = (net: Net | undefined): DaemonSession[] => sessions.filter((each) => each.net === net);
  const countsRouted = only === undefined && (on(undefined).length > 0 || nets.length === 0);
  return [...nets, ...(countsRouted ? [undefined] : [])].map((net) => {
    const up = on(net).filter(({ state }) => state === 'up');
    const details = on(net).map(
      (each) => `${each.protocol}${net ? '' : ` with ${describePeer(each)}`}: ${each.detail}`,
    );
    return {
      net: net?.name ?? ROUTED,
      state: up.some(({ isCertain }) => isCertain) ? 'up' : up.length > 0 ? UNKNOWN : 'down',
      detail: details.join(', ') || 'not listed',
    };
  });
}

/**
 * Two gateways are neighbors once on each net that they share. `down` has to be true on all of them, and any other state
 * on at least one of them.
 */
function judgeStates({ state }: Args, states: readonly StateOnNet[]): Verdict {
  // Every state other than `up`, such as those of an EGP neighbor, also counts as down.
  const matching = states.filter((each) =>
    state === 'down' ? each.state !== 'up' && each.state !== UNKNOWN : each.state === state,
  ).length;
  return {
    passed: state === 'down' ? matching === states.length : matching > 0,
    seen: states
      .map(
        (each) =>
          `${each.state} ${each.net === ROUTED ? 'by a routed session' : `on ${each.net}`}${each.detail ? ` (${each.detail})` : ''}`,
      )
      .join(', '),
    observed: { states: Object.fromEntries(states.map((each) => [each.net, each.state])) },
  };
}
