// Looks that need nothing of the nodes but their routes and their neighbors' states, or their pings.
import type { Sample, Samples } from '../../../node/management/sample';
import type { Lab } from '../../lab/lab';
import { lookUp } from '../../topology/topology';
import type { Session } from '../session';

/** A lab that can give just those more cheaply than samples. */
export interface Glancing {
  /** While they stay as they are, it gives the same object. */
  glance(gateways: readonly string[]): Samples;
  /** As in a sample that is taken now. */
  pingsOf(node: string): Sample['pings'];
}

/** Of gateways that run. */
export async function tablesOf(session: Session, gateways: readonly string[]): Promise<Samples> {
  const lab: Lab & Partial<Glancing> = session.lab;
  if (gateways.length === 0) return new Map();
  return lab.glance?.(gateways) ?? (await lab.sample(gateways));
}

export async function pingsOf(
  session: Session,
  nodes: readonly string[],
): Promise<Map<string, Sample['pings']>> {
  const lab: Lab & Partial<Glancing> = session.lab;
  const samples: Samples = lab.pingsOf ? new Map() : await lab.sample(nodes);
  return new Map(nodes.map((node) => [node, lab.pingsOf?.(node) ?? lookUp(samples, node).pings]));
}
