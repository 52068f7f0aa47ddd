import type * as z from 'zod';
import type { ImageNeed } from '../../../node/base/image-level';
import { MAX_FLOWS } from '../../../node/ip/traffic';
import { MAX_FLOW_COUNT, MAX_SIZE, type SendCommand } from '../../../node/wire/command';
import { FLOW_HEADER_BYTES, LONG_FLOW_HEADER_BYTES } from '../../../node/wire/flow';
import { DEFAULT_TTL, PROTOCOL } from '../../../node/wire/ip';
import { emitSourceRoute, MAX_OPTION_BYTES, MAX_ROUTE_ADDRESSES } from '../../../node/wire/options';
import { quote } from '../../base/wording';
import { boolean, fields, hexBytes, integer, listOf } from '../../input/schema';
import { lookUp, sharedNets } from '../../topology/common/topology';
import { formatTarget, ownerOf } from '../../topology/references';
import { SEND_STEP, UNCOUNTED_SEND_STEP } from '../common/earlier-steps';
import { ENDPOINTS, interval, netOfTarget, refuseKey, target } from '../common/fields';
import type { CheckContext, StepKind } from '../common/kinds';
import type { Session } from '../common/session';
import { nodeMustRun } from '../common/verdict';

export const SEND = fields({
  ...ENDPOINTS,
  count: integer(1, MAX_FLOW_COUNT)
    .optional()
    .describe('The number of datagrams. By default the flow runs until the scenario ends.'),
  interval,
  size: integer(FLOW_HEADER_BYTES, MAX_SIZE).default(32).describe('The number of bytes after the IP header.'),
  ttl: integer(1, 255).default(DEFAULT_TTL).describe('The time to live.'),
  dontFragment: boolean.default(false).describe("Sets the Don't Fragment flag."),
  route: listOf(target)
    .refine(
      (list) => list.length > 0 && list.length <= MAX_ROUTE_ADDRESSES,
      `a route has 1 to ${MAX_ROUTE_ADDRESSES} gateways`,
    )
    .optional()
    .describe('A source route: the gateways or addresses to pass, in order.'),
  strict: boolean
    .default(false)
    .describe('Makes the source route strict: it names every gateway on the way.'),
  sourceAddressed: boolean
    .default(false)
    .describe("Carries the route in IEN 30's source-addressed messages, instead of in an IP option."),
  options: hexBytes.optional().describe('Further IP options, as bytes in hexadecimal: 01 01 00.'),
  protocol: integer(0, 255)
    .default(PROTOCOL.flow)
    .describe('Another IP protocol number, which the receiver will not know.'),
  information: boolean
    .default(false)
    .describe('Sends ICMP information requests instead of numbered datagrams.'),
  quench: boolean
    .default(false)
    .describe(
      'Makes the flow slow down on source quench, and return to its interval when the quenches stop.',
    ),
});
type Args = z.output<typeof SEND>;
export type SendArgs = Args;

export const send: StepKind<Args> = {
  help: 'Starts a flow of numbered datagrams in the background.',
  schema: SEND,
  changes: 'nodes',
  roles: ({ information, protocol }) =>
    information || protocol !== PROTOCOL.flow ? [SEND_STEP, UNCOUNTED_SEND_STEP] : [SEND_STEP],
  check(args, context) {
    const { references, earlierSteps, location } = context;
    const { from, route = [] } = args;
    if (earlierSteps.count(SEND_STEP) >= MAX_FLOWS)
      location.key.fail(`a scenario can have at most ${MAX_FLOWS} "send" steps`);
    references.ends(args, location);
    route.forEach((hop, index) => {
      if (typeof hop === 'string') references.gateway(hop, location.at('route', index));
    });
    if (route[0] === from) location.at('route', 0).report(`a route begins after its sender, ${quote(from)}`);
    if (args.quench && args.size < LONG_FLOW_HEADER_BYTES)
      location
        .at('size')
        .report(
          `with "quench" the size must be at least ${LONG_FLOW_HEADER_BYTES}, because each datagram also says how long it was held back`,
        );
    if (route.length > 0 && !args.sourceAddressed)
      references.refuseRealRouters('*', 'drops datagrams that have a source route', location.at('route').key);
    if (args.sourceAddressed) checkSourceAddressed(args, context);
    else checkIpHeader(args, context);
  },
  describe: ({ from, route = [], to }) => [from, ...route, to].map(formatTarget).join(' -> '),
  destinationNet: netOfTarget,
  imageNeeds,
  async run(args, session, { name }) {
    if (!session.faults.isRunning(args.from)) return nodeMustRun(args.from);
    const { id } = session.addFlow(args, name);
    return startSending(id, args, session);
  },
};

function checkIpHeader(
  { route = [], options = [], strict, information }: Args,
  { location }: CheckContext,
): void {
  if (strict && route.length === 0) refuseKey(location, 'strict', 'needs a "route"');
  // The length of the option does not depend on the addresses in it.
  const placeholders = route.map(() => 0);
  const bytes = options.length + (route.length > 0 ? emitSourceRoute(placeholders, strict).length : 0);
  if (bytes > MAX_OPTION_BYTES)
    location
      .at('options')
      .report(`these options take ${bytes} bytes, and an IP header has room for ${MAX_OPTION_BYTES}`);
  for (const key of information ? ['size', 'protocol'] : [])
    refuseKey(location, key, 'does not go with "information", which sends ICMP requests without data');
}

function checkSourceAddressed({ route = [] }: Args, { topology, references, location }: CheckContext): void {
  if (route.length === 0) refuseKey(location, 'sourceAddressed', 'needs a "route"');
  route.forEach((hop, index) => {
    const owner = ownerOf(topology, hop);
    if (owner)
      references.gatewayWith(
        owner.name,
        'sourceAddressed',
        'reads a source-addressed message',
        location.at('route', index),
      );
  });
  for (const key of ['strict', 'options', 'protocol', 'information', 'dontFragment'])
    refuseKey(location, key, 'does not go with "sourceAddressed", whose messages have a fixed header');
}

/** Makes the sender start the flow. */
export async function startSending(id: number, args: Args, session: Session): Promise<void> {
  const { lab } = session;
  await lab.checkImage?.(imageNeeds(args));
  await lab.command(args.from, sendCommand(id, args, session));
}

function imageNeeds({ quench }: Args): ImageNeed[] {
  return quench ? [{ level: 2, feature: '"send" with "quench"' }] : [];
}

function sendCommand(id: number, args: Args, session: Session): SendCommand {
  const { from, count = MAX_FLOW_COUNT, size, ttl, dontFragment, protocol, information, route = [] } = args;
  const { topology, faults } = session;
  const hops = [...route, args.to];
  // In a source route, each node is given by its address on a working net that it shares with the previous hop.
  const [to = 0, ...later] = hops.map((hop, index) => {
    const previous = ownerOf(topology, hops[index - 1] ?? from);
    if (route.length === 0 || previous === undefined || typeof hop !== 'string')
      return session.addressOf(hop);
    const shared = sharedNets(previous, hop).find(
      ({ name }) => !faults.isPartlyCut(hop, name) && !faults.isPartlyCut(previous.name, name),
    );
    return shared ? lookUp(shared.members, hop) : session.addressOf(hop);
  });
  const addressed = args.sourceAddressed ? later : [];
  const routeOption = later.length > addressed.length ? emitSourceRoute(later, args.strict) : [];
  return {
    kind: 'send',
    id,
    to,
    count,
    intervalMs: args.interval,
    size,
    ttl,
    dontFragment,
    protocol,
    information,
    options: [...routeOption, ...(args.options ?? [])],
    addressed,
    quench: args.quench,
  };
}
