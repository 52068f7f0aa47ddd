// Lists the labs in containers, with their containers and active faults.
import { DockerEngine } from '../../../backends/docker/engine/engine';
import { isolationWarnings } from '../../../backends/docker/isolation';
import { readRecord, reconcileRecord } from '../../../backends/docker/lab/fault-record';
import { toNodeState } from '../../../backends/docker/lab/repair';
import {
  findMissingContainers,
  readTopologyIfAny,
  type MissingContainer,
} from '../../../backends/docker/missing';
import {
  findPartOfLab,
  listLabs,
  type LabContainer,
  type LabInfo,
} from '../../../backends/docker/resources/inventory';
import { EnvironmentError } from '../../../base/errors';
import { ownerStatus } from '../../../base/owner';
import { dueMsOf, faultName, type ActiveFault } from '../../../faults/active-faults';
import { describeFault } from '../../../faults/registry';
import { sorted } from '../../../report/table';
import { RedisConnection } from '../../../store/connection';
import type { LabOptions } from '../common/options';

/** If a fault's timer is this late, the background process that runs the timer is assumed to be gone. */
const OVERDUE_MS = 5000;

export interface ListedFault {
  readonly name: string;
  readonly kind: ActiveFault['fault']['kind'];
  readonly text: string;
  /** The time until the fault heals by itself, or null if it has no duration. */
  readonly leftMs: number | null;
}

/** `catenet ps --json` prints this as it is. */
export interface ListedLab {
  readonly name: string;
  readonly redis: string | null;
  /** The URL at which the lab serves its metrics. */
  readonly metrics: string | null;
  readonly containers: readonly (LabContainer & Partial<Pick<MissingContainer, 'advice'>>)[];
  readonly injector: string | null;
  /** Null if the faults cannot be read from the lab's Redis. */
  readonly faults: readonly ListedFault[] | null;
}

/** Lists every lab, or only `options.lab`. The warnings are about labs that are incomplete, abandoned or only partly visible. */
export async function describeLabs(options: LabOptions): Promise<{ labs: ListedLab[]; warnings: string[] }> {
  const engine = await DockerEngine.connect(options.signal, options.engines, options.note);
  const found =
    options.lab === undefined
      ? [...(await listLabs(engine)).values()]
      : [await findPartOfLab(engine, options.lab)];
  const topologies = await Promise.all(found.map((lab) => readTopologyIfAny(engine, lab)));
  const labs: ListedLab[] = await Promise.all(
    found.map(async (lab, index) => {
      const containers = [...lab.containers, ...(await findMissingContainers(lab, topologies[index]))];
      return {
        name: lab.name,
        redis: lab.redisUrl ?? null,
        metrics: lab.metricsUrl ?? null,
        containers: [...sorted(containers.map((container) => [container.name, container] as const)).values()],
        ...(await readFaults(lab, options.note)),
      };
    }),
  );
  const warnings = labs.flatMap(({ name, containers }) =>
    containers.flatMap(({ advice }) => (advice ? `lab ${name}: ${advice}` : [])),
  );
  for (const [index, lab] of found.entries()) {
    const { name, owner, unreachableError } = lab;
    const topology = topologies[index];
    if (topology) warnings.push(...(await isolationWarnings(engine, lab, topology)));
    if (unreachableError) warnings.push(`warning: ${unreachableError.message}`);
    if (owner && ownerStatus(owner) === 'dead')
      warnings.push(`lab ${name} was left by a dead run; "catenet clean" removes it`);
  }
  return { labs, warnings };
}

async function readFaults(
  { name, redisUrl, redisProblem, containers }: LabInfo,
  note: LabOptions['note'],
): Promise<Pick<ListedLab, 'injector' | 'faults'>> {
  let redis: RedisConnection | undefined;
  try {
    if (redisUrl === undefined)
      throw new EnvironmentError(`its Redis is not running${redisProblem ? `: ${redisProblem}` : ''}`);
    redis = await RedisConnection.open(redisUrl);
    // The monitor's heartbeat is read before the faults. After Redis has restarted, the monitor restores the faults
    // before it writes a heartbeat, so a heartbeat proves that the faults are complete.
    const [monitor, record, clockMs] = await Promise.all([
      redis.withStore(name, (store) => store.monitor()),
      readRecord(redis, name),
      redis.withStore(name, (store) => store.clockMs()),
    ]);
    if (record === undefined && monitor === 'absent')
      throw new EnvironmentError('its monitor has written nothing yet');
    if (monitor === 'absent')
      note(
        `warning: the monitor of lab ${name} is silent, so the nodes may not have applied these faults yet`,
      );
    if (record === undefined) return { injector: null, faults: [] };

    const nodesInState = (wanted?: string): string[] =>
      containers.flatMap(({ node, state }) => (wanted === undefined || wanted === state ? (node ?? []) : []));
    const programs = new Map(
      containers.flatMap(({ host, state }) =>
        host === undefined ? [] : [[host, toNodeState(state)] as const],
      ),
    );
    const { book } = reconcileRecord(
      record,
      nodesInState(),
      nodesInState('running'),
      nodesInState('paused'),
      programs,
    );
    const labTimeMs = clockMs - record.originMs;
    for (const entry of book.entries.filter((each) => dueMsOf(each) + OVERDUE_MS < labTimeMs))
      note(
        `warning: ${faultName(entry)} of lab ${name} is overdue; the next "fault" or "heal" runs its timer`,
      );
    const faults = book.entries.map((entry) => ({
      name: faultName(entry),
      kind: entry.fault.kind,
      text: describeFault(entry.fault),
      leftMs: entry.untilMs === undefined ? null : Math.max(0, Math.round(entry.untilMs - labTimeMs)),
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
