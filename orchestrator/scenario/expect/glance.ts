// Looks that need nothing of the gateways but their routes and their neighbors' states.
import type { Samples } from '../../../node/monitor/sample';
import type { Lab } from '../../backends/lab';
import type { Damage } from '../../topology/paths';
import type { Topology } from '../../topology/topology';
import type { Session } from '../session';
import type { Verdict } from './verdict';

/** A lab that can give just those more cheaply than samples. While they stay as they are, it gives the same object. */
export interface Glancing {
  glance(gateways: readonly string[]): Samples;
}

export type Judge = (topology: Topology, damage: Damage, samples: Samples) => Verdict;

const judged = new WeakMap<Samples, { judge: Judge; damage: Damage; verdict: Verdict }>();

export async function tablesOf(session: Session): Promise<Samples> {
  const lab: Lab & Partial<Glancing> = session.lab;
  const gateways = session.running(session.topology.gateways.keys());
  return lab.glance?.(gateways) ?? (await lab.sample(gateways));
}

export async function judgeTables(judge: Judge, session: Session): Promise<Verdict> {
  const samples = await tablesOf(session);
  const { topology, faults: damage } = session;
  const last = judged.get(samples);
  if (last?.judge === judge && last.damage === damage) return last.verdict;
  const verdict = judge(topology, damage, samples);
  judged.set(samples, { judge, damage, verdict });
  return verdict;
}
