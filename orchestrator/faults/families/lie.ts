// `lie`: a gateway advertises false distances, as IEN 30 fears that a faulty one might.
import { quote } from '../../base/wording';
import { either, integer, listOf, name, readName, scalar } from '../../input/schema';
import { defineFault } from '../common/fault-kind';
import { key, mapSyntax } from '../common/syntax';

/** Every protocol carries a distance in one byte. */
const MAX_DISTANCE = 255;

const netList = either('a net or a list of nets', {
  // The command line has no lists, so it separates the names by commas.
  text: scalar('a net', (text) => text.split(',').map((net) => readName(net.trim()))),
  list: listOf(name).refine((list) => list.length > 0, 'the list names no net'),
});

export const lie = defineFault({
  help: 'The gateway advertises a false distance to some nets or to all, whatever its own routes are.',
  ...mapSyntax({
    node: key(name, 'name', 'The gateway that lies.'),
    distance: key(
      integer(0, MAX_DISTANCE),
      'hops',
      'The distance that it claims: 0 for an attached net, up to its "infinity" for an unreachable one.',
    ),
    nets: key(netList.optional(), 'names', 'Only about these nets. By default about every net.', (nets) =>
      nets.join(', '),
    ),
  }),
  check({ node, distance, nets = [] }, references, location) {
    const ability = 'sends updates whose distances catenet can falsify';
    const gateway = references.gatewayWith(node, 'lie', ability, location.at('node'));
    if (gateway && distance > gateway.infinity)
      location
        .at('distance')
        .report(
          `${quote(node)} can claim at most ${gateway.infinity}, its "infinity", which means unreachable`,
        );
    nets.forEach((net, index) => references.net(net, location.at('nets').at(index)));
  },
  imageNeeds: () => [{ level: 2, feature: '"lie"' }],
  describe: ({ node, distance, nets }) =>
    `${node}: distance ${distance} to ${nets?.join(', ') ?? 'every net'}`,
  targets: ({ node }) => ({ nodes: [node], attachments: [] }),
  effects: ({ node, distance, nets }, topology) => [
    [node, { lies: new Map((nets ?? [...topology.nets.keys()]).map((net) => [net, distance])) }],
  ],
});
