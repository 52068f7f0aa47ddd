import { FIELDS } from '../../../node/management/xnet/map';
import { formatDuration } from '../../input/quantity';
import { XnetClient } from '../../management/xnet';
import { lookUp } from '../../topology/topology';
import { meets } from '../bound';
import type { ExpectationOf } from '../schema';
import type { Session } from '../session';
import type { Verdict } from './verdict';

export const EXAMINED_TIMERS = ['echo', 'retransmit', 'spacing'] as const;

/** Reads a running gateway's memory by XNET. */
export function judgeExamine(
  expectation: ExpectationOf<'examine'>,
  { lab, topology }: Session,
): Promise<Verdict> {
  const { node, route, distance } = expectation;
  const client = new XnetClient(lab, node);
  return client.debugging(async () => {
    const observed: Record<string, number | null> = {};
    const seen: string[] = [];
    let passed = true;
    for (const name of EXAMINED_TIMERS) {
      const bound = expectation[name];
      if (bound === undefined) continue;
      const ms = (observed[`${name}Ms`] = await client.number(FIELDS[name]));
      seen.push(`${name} ${formatDuration(ms)}`);
      passed &&= meets(ms, bound);
    }
    if (route !== undefined) {
      const held = (await client.routes()).find(
        ({ net }) => net === lookUp(topology.nets, route).number,
      )?.distance;
      observed.distance = held ?? null;
      seen.push(held === undefined ? `no route to ${route}` : `${route} at distance ${held}`);
      passed &&= held !== undefined && (distance === undefined || meets(held, distance));
    }
    return { passed, seen: seen.join(', '), observed };
  });
}
