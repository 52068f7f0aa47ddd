// Finds and ends the flows and pings in a lab that several commands and scenarios have used, and chooses ids for new traffic.
import type { Samples } from '../../node/management/sample';
import { MAX_FLOW_ID } from '../../node/wire/command';
import type { SourceReport } from '../../node/wire/report';
import { messageOf } from '../../node/platform/system';
import { EnvironmentError } from '../base/errors';
import { lookUp } from '../topology/common/topology';
import type { Lab } from './lab';

export interface SentFlow extends SourceReport {
  readonly from: string;
}

/** The first id after `last` that is not in use. After `max` comes 1. */
export function unusedId(last: number, max: number, used?: ReadonlySet<number>): number {
  for (let step = 0; step < max; step++) {
    const id = ((last + step) % max) + 1;
    if (!used?.has(id)) return id;
  }
  throw new EnvironmentError(
    `the lab's nodes remember ${max} flows or pings, so no id is left; restart the lab`,
  );
}

export const unusedFlowId = (last: number, used?: ReadonlySet<number>): number =>
  unusedId(last, MAX_FLOW_ID, used);

/** The ids of the flows that any of the nodes has sent or received, and still remembers. */
export const flowIdsIn = (samples: Samples): Set<number> =>
  new Set([...samples.values()].flatMap(({ sources, sinks }) => [...sources, ...sinks].map(({ id }) => id)));

/** The flows that the nodes remember sending. `isOff` tells which senders have lost their flows since their last sample. */
export const flowsIn = (samples: Samples, isOff: (node: string) => boolean): SentFlow[] =>
  [...samples]
    .flatMap(([from, { sources }]) =>
      sources.map((source) => ({ ...source, from, finished: source.finished || isOff(from) })),
    )
    .sort((a, b) => a.id - b.id);

/** Ends the flows with these ids at one node, which has to be running. `flows` is the result of `flowsIn`. */
export async function endFlows(
  lab: Lab,
  node: string,
  ids: readonly number[],
  flows: readonly SentFlow[],
): Promise<void> {
  const staying = flows.filter(({ from, id, finished }) => from === node && !finished && !ids.includes(id));
  // A lab that an earlier version of catenet started knows only the command that ends all the flows of a node.
  if (staying.length === 0) return lab.command(node, { kind: 'hush' });
  for (const id of ids)
    await lab.command(node, { kind: 'endFlow', id }).catch((error: unknown) => {
      const hint =
        'a lab that an earlier version of catenet started can only stop all flows: "catenet send --stop all"';
      throw new EnvironmentError(`flow ${id} of ${node} was not stopped (${hint}): ${messageOf(error)}`, {
        cause: error,
      });
    });
}

/** Ends the series of pings at one node, which has to be running. Only scenarios start series of more than one echo. */
export async function endPings(lab: Lab, node: string): Promise<void> {
  const isPinging = async (): Promise<boolean> =>
    lookUp(await lab.sample([node]), node).pings.some(({ finished }) => !finished);
  if (!(await isPinging())) return;
  await lab.command(node, { kind: 'endPings' }).catch(async (error: unknown) => {
    // A lab that an earlier version of catenet started does not know the command, but a short series has ended by now.
    if (await isPinging()) throw error;
  });
}
