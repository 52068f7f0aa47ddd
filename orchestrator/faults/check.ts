import { quote } from '../base/wording';
import type { SourceLocation } from '../input/source-location';
import { checkAdjacent } from '../topology/adjacency';
import type { References } from '../topology/references';
import { IMPAIRMENT_KEYS, type Fault, type FaultOf } from './schema';

/** Reports whatever keeps a fault from making sense in its topology. */
export function checkFault(fault: Fault, references: References, place: SourceLocation): void {
  if ('nodes' in fault) return references.nodes(fault.nodes, place);
  if (fault.kind === 'partition') return checkPartition(fault, references, place);
  if (fault.kind === 'cease') return checkCease(fault, references, place);
  const net = references.net(fault.net, place.at('net'));
  const { node } = fault;
  if (node !== undefined) references.member(node, net, place.at('node'));
  if (fault.kind === 'impair') return checkImpair(fault, place);
  if (fault.kind === 'down') return;
  const { peer, direction } = fault;
  if (node === undefined) {
    if (peer !== undefined) place.at('peer').key.report('"peer" needs "node", the other end');
    if (direction !== 'both')
      place.at('direction').key.report('"direction" needs "node", whose in or out it is');
  } else if (peer === node) {
    place.at('peer').report(`${quote(node)} is at both ends`);
  } else if (peer !== undefined) {
    references.member(peer, net, place.at('peer'));
  }
}

function checkCease(cease: FaultOf<'cease'>, references: References, place: SourceLocation): void {
  const net = cease.net === undefined ? undefined : references.net(cease.net, place.at('net'));
  const [node, peer] = (['node', 'peer'] as const).map((key) => {
    const gateway = references.speaker(cease[key], 'srip', 'can cease to be a neighbor', place.at(key));
    if (gateway) references.member(gateway.name, net, place.at(key));
    return gateway;
  });
  if (node && peer) checkAdjacent(node, peer.name, place.at('peer'));
}

function checkImpair(impair: FaultOf<'impair'>, place: SourceLocation): void {
  if (IMPAIRMENT_KEYS.every((key) => impair[key] === undefined)) {
    place.report(`"impair" needs at least one of ${IMPAIRMENT_KEYS.join(', ')}`);
  } else if (impair.reorder && !impair.delay) {
    place.at('reorder').key.report('"reorder" needs a "delay", which the reordered datagrams skip');
  }
}

function checkPartition(
  { groups }: FaultOf<'partition'>,
  references: References,
  place: SourceLocation,
): void {
  if (groups.length < 2)
    return place.report('a partition needs two groups or more, as in [[g1, g3], [g2, g4]]');
  const named = new Set<string>();
  /** The first group met on each net. */
  const groupOn = new Map<string, number>();
  let parts = false;
  groups.forEach((group, index) =>
    group.forEach((name, at) => {
      const node = references.node(name, place.at(index, at));
      if (named.has(name)) place.at(index, at).report(`${quote(name)} is named twice in this partition`);
      // Either has been reported, and no more needs saying.
      parts ||= node === undefined || named.has(name);
      named.add(name);
      for (const { net } of node?.attachments ?? []) {
        if (!groupOn.has(net.name)) groupOn.set(net.name, index);
        parts ||= groupOn.get(net.name) !== index;
      }
    }),
  );
  if (!parts)
    place.report(
      'no two of these groups share a net, so nothing would be cut; name the gateways between them',
    );
}
