// Looks that need nothing of the nodes but their routes and their neighbors' states, or their pings.
import type { Sample, Samples } from '../../../node/monitor/sample';
import type { Lab } from '../../backends/lab';
import type { Damage } from '../../topology/paths';
import { lookUp, type Topology } from '../../topology/topology';
import type { Session } from '../session';
import type { Verdict } from './verdict';

/** A lab that can give just those more cheaply than samples. */
export interface Glancing {
  /** While they stay as they are, it gives the same object. */
  glance(gateways: readonly string[]): Samples;
  /** As in a sample that is taken now. */
  pingsOf(node: string): Sample['pings'];
}

export type Judge = (topology: Topology, damage: Damage, samples: Samples) => Verdict;

export interface Judged {
  readonly judge: Judge;
  readonly damage: Damage;
  readonly samples: Samples;
  readonly verdict: Verdict;
}

export async function tablesOf(session: Session): Promise<Samples> {
  const lab: Lab & Partial<Glancing> = session.lab;
  const gateways = session.running(session.topology.gateways.keys());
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

export async function judgeTables(judge: Judge, session: Session): Promise<Verdict> {
  const samples = await tablesOf(session);
  const { topology, faults: damage } = session;
  const last = session.judged;
  if (last?.samples === samples && last.judge === judge && last.damage === damage) return last.verdict;
  const verdict = judge(topology, damage, samples);
  session.judged = { judge, damage, samples, verdict };
  return verdict;
}
