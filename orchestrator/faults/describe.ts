import { plural } from '../base/wording';
import { formatExactDuration, formatRate } from '../input/quantity';
import { IMPAIRMENT_KEYS, type Fault, type FaultOf } from './schema';

export function describeFault(fault: Fault): string {
  switch (fault.kind) {
    case 'cut':
      return `cut ${describeCut(fault)}`;
    case 'down':
      return `down ${describePlace(fault)}`;
    case 'impair':
      return `impair ${describePlace(fault)}: ${describeImpairments(fault)}`;
    case 'partition':
      return `partition ${fault.groups.map((group) => group.join(', ')).join(' | ')}`;
    case 'flap': {
      const times = fault.times === undefined ? '' : `, ${plural(fault.times, 'time')}`;
      return `flap ${describeCut(fault)}: down ${formatExactDuration(fault.down)}, up ${formatExactDuration(fault.up)}${times}`;
    }
    case 'cease':
      return `cease ${fault.node} with ${fault.peer}${fault.net === undefined ? '' : ` on ${fault.net}`}`;
    case 'kill':
    case 'stop':
    case 'pause':
      return `${fault.kind} ${fault.nodes.join(', ')}`;
  }
}

const describePlace = ({ node, net }: { node?: string; net: string }): string =>
  node === undefined ? net : `${node} on ${net}`;

function describeCut({ net, node, peer, direction }: FaultOf<'cut' | 'flap'>): string {
  if (node === undefined) return net;
  return `${node}${peer ? ` from ${peer}` : ''} on ${net}${direction === 'both' ? '' : ` (${direction})`}`;
}

function describeImpairments(impair: FaultOf<'impair'>): string {
  return IMPAIRMENT_KEYS.flatMap((key) => {
    const value = impair[key];
    if (value === undefined) return [];
    if (key === 'delay' || key === 'jitter') return `${key} ${formatExactDuration(value)}`;
    return `${key} ${key === 'rate' ? formatRate(value) : value}${key === 'rate' || key === 'limit' ? '' : '%'}`;
  }).join(', ');
}
