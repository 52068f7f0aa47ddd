import { DockerEngine } from '../backends/docker/engine';
import { findPartOfLab, listLabs, type LabInfo } from '../backends/docker/inventory';
import { readRecord, reconcileRecord } from '../backends/docker/record';
import { EnvironmentError, EXIT } from '../base/errors';
import { ownerStatus } from '../base/owner';
import { dueMsOf, faultName, type ActiveFault } from '../faults/active-faults';
import { describeFault } from '../faults/describe';
import { formatDuration } from '../input/quantity';
import { toJson } from '../report/json';
import { sorted, table } from '../report/table';
import { RedisConnection } from '../store/connection';
import { note, print } from './io';

/** A fault that is this late in ending or turning has lost its process in the background. */
const OVERDUE_MS = 5000;

interface ListedFault {
  readonly name: string;
  readonly kind: ActiveFault['fault']['kind'];
  readonly text: string;
  /** Until its `for` is over. */
  readonly leftMs: number | null;
}

export async function ps(options: { readonly lab?: string; readonly json?: boolean }): Promise<number> {
  const engine = await DockerEngine.connect();
  const found =
    options.lab === undefined
      ? [...(await listLabs(engine)).values()]
      : [await findPartOfLab(engine, options.lab)];
  const labs = await Promise.all(
    found.map(async (lab) => ({
      name: lab.name,
      redis: lab.redisUrl ?? null,
      containers: [
        ...sorted(lab.containers.map((container) => [container.name, container] as const)).values(),
      ],
      ...(await readFaults(lab)),
    })),
  );
  if (options.json) {
    print(toJson(labs));
  } else if (labs.length === 0) {
    note('no lab is running');
  } else {
    const spans = found.some(({ containers }) => containers.some(({ engine }) => engine));
    const rows = labs.flatMap(({ name: lab, redis, containers }) => {
      if (containers.length === 0) return [[lab, '-', 'networks', 'left', '-', '']];
      return containers.map(({ host = '-', node = host, role, state, name, engine = '-' }) => {
        return [
          lab,
          node,
          role,
          state,
          name,
          ...(spans ? [engine] : []),
          role === 'redis' ? (redis ?? '') : '',
        ];
      });
    });
    print(table(['LAB', 'NODE', 'ROLE', 'STATE', 'CONTAINER', ...(spans ? ['ENGINE'] : []), 'URL'], rows));
    const faults = labs.flatMap(({ name: lab, faults }) =>
      (faults ?? []).map(({ name, text, leftMs }) => [
        lab,
        name,
        leftMs === null ? '-' : formatDuration(leftMs),
        text,
      ]),
    );
    if (faults.length > 0) print(`\n${table(['LAB', 'FAULT', 'LEFT', 'WHAT'], faults)}`);
  }
  for (const { name, owner, unseen } of found) {
    if (unseen) note(`warning: ${unseen.message}`);
    if (owner && ownerStatus(owner) === 'dead')
      note(`lab ${name} was left by a dead run; "catenet clean" removes it`);
  }
  return EXIT.passed;
}

/** `faults` is null where Redis does not say. */
async function readFaults({
  name,
  redisUrl,
  containers,
}: LabInfo): Promise<{ injector: string | null; faults: ListedFault[] | null }> {
  let redis: RedisConnection | undefined;
  try {
    if (redisUrl === undefined) throw new EnvironmentError('its Redis is not running');
    redis = await RedisConnection.open(redisUrl);
    // In this order: a monitor beats only once it has put the faults back.
    const [monitor, record, clockMs] = await Promise.all([
      redis.withStore(name, (store) => store.monitor()),
      readRecord(redis, name),
      redis.withStore(name, (store) => store.clockMs()),
    ]);
    if (record === undefined && monitor === 'absent')
      throw new EnvironmentError('its monitor has written nothing yet');
    if (monitor === 'absent')
      note(`warning: the monitor of lab ${name} is silent, so its nodes may not hold the stored faults yet`);
    if (record === undefined) return { injector: null, faults: [] };
    const nodesIn = (wanted?: string): string[] =>
      containers.flatMap(({ node, state }) => ((wanted ?? state) === state ? (node ?? []) : []));
    const { entries } = reconcileRecord(record, nodesIn(), nodesIn('running'), nodesIn('paused')).book;
    for (const entry of entries.filter((each) => record.originMs + dueMsOf(each) + OVERDUE_MS < clockMs))
      note(`warning: ${faultName(entry)} of lab ${name} is overdue; the next "fault" or "heal" sees to it`);
    const faults = entries.map((entry) => ({
      name: faultName(entry),
      kind: entry.fault.kind,
      text: describeFault(entry.fault),
      leftMs:
        entry.untilMs === undefined
          ? null
          : Math.max(0, Math.round(record.originMs + entry.untilMs - clockMs)),
    }));
    return { injector: record.injector ?? null, faults };
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    note(`the faults of lab ${name} are not known: ${error.message}`);
    return { injector: null, faults: null };
  } finally {
    redis?.close();
  }
}
