// The list of backends, and the choice among them. To add a backend, add its folder and one entry here.
import { EnvironmentError, InputError } from '../base/errors';
import { noSuch } from '../base/wording';
import {
  BackendUnavailable,
  type Backend,
  type BackendConnection,
  type ConnectOptions,
  type RunningLab,
} from '../lab/backend';
import { unmetRequirements, type Requirement } from '../lab/capabilities';
import type { Topology } from '../topology/common/topology';
import { dockerBackend } from './docker/backend';
import { simBackend } from './sim/backend';

/** `auto` takes the first backend that meets the run's requirements and is available on this machine. */
const BACKENDS = [dockerBackend, simBackend] as const;

export type BackendName = (typeof BACKENDS)[number]['name'];
export const BACKEND_NAMES: readonly BackendName[] = BACKENDS.map(({ name }) => name);

export interface BackendRequest extends ConnectOptions {
  readonly backend: BackendName | 'auto';
  readonly requirements: readonly Requirement[];
  /** The topologies of the run's labs, so that a mistake in them is found before any slow preparation. */
  readonly topologies?: readonly Topology[];
  /** The run uses a lab that is already running, if there is one. */
  readonly reuse?: boolean;
  /** How the user selects a backend, for messages. The default is `--backend NAME`. */
  readonly backendOption?: (name: string) => string;
}

export interface ChosenBackend {
  readonly backend: Backend<BackendName>;
  readonly connection: BackendConnection;
  /** Why this backend was chosen. */
  readonly reason: string;
}

/** For `auto`, the backend that it tries first. */
export function backendNamed(wanted: BackendName | 'auto'): Backend<BackendName> {
  const backend = BACKENDS.find(({ name }) => wanted === 'auto' || name === wanted);
  if (backend === undefined) throw new InputError(noSuch('backend', wanted, BACKEND_NAMES));
  return backend;
}

/** Throws an InputError if the user has named a backend that cannot meet the requirements. */
export function checkRequirements(wanted: BackendName | 'auto', requirements: readonly Requirement[]): void {
  const problems = wanted === 'auto' ? [] : describeUnmet(backendNamed(wanted), requirements);
  if (problems.length > 0) throw new InputError(problems.join('\n'));
}

/** Chooses a backend and connects to it. */
export async function chooseBackend(request: BackendRequest): Promise<ChosenBackend> {
  const { backend: wanted, requirements, backendOption = (name): string => `--backend ${name}` } = request;
  checkRequirements(wanted, requirements);
  const suitable = BACKENDS.filter(
    ({ capabilities }) => unmetRequirements(capabilities, requirements).length === 0,
  );
  const failures: BackendUnavailable[] = [];
  for (const backend of suitable.filter(({ name }) => wanted === 'auto' || name === wanted)) {
    try {
      const connection = await backend.connect(request);
      await connection.checkUsable?.(request);
      // The reason has one line. The details, such as the output of a failed build, come before it.
      const [failure, ...details] = failures[0]?.message.split('\n') ?? [];
      if (details.length > 0) request.note(details.join('\n'));
      const autoReason = failure ?? backend.whyAvailable ?? 'the run requires it';
      return { backend, connection, reason: wanted === 'auto' ? autoReason : backendOption(wanted) };
    } catch (error) {
      if (!(error instanceof BackendUnavailable)) throw error;
      failures.push(error);
      if (error.isRequired) break;
    }
  }
  // The first backends in the list are the ones that were tried, unless the user named one.
  const untried =
    wanted === 'auto' ? suitable[failures.length] : suitable.find(({ name }) => name !== wanted);
  const alternative = untried ? `, or use ${backendOption(untried.name)}` : '';
  const lines = [
    ...failures.map(
      ({ message, remedy }) => `${message}${message.includes('\n') ? '\n' : '; '}${remedy}${alternative}`,
    ),
    ...(wanted === 'auto' ? BACKENDS.flatMap((backend) => describeUnmet(backend, requirements)) : []),
  ];
  throw new EnvironmentError(lines.join('\n'), { cause: failures[0] });
}

/** Finds the running lab of that name or, without a name, the only one. */
export async function attachLab(name: string | undefined, options: ConnectOptions): Promise<RunningLab> {
  const backend = BACKENDS.find(({ capabilities }) => capabilities.persistentLabs);
  const lab = await (await backend?.connect(options))?.attach?.(name);
  if (lab === undefined) throw new Error('no backend can attach to a running lab');
  return lab;
}

function describeUnmet(backend: Backend, requirements: readonly Requirement[]): string[] {
  return unmetRequirements(backend.capabilities, requirements).map(({ capability, subject }) => {
    const able = BACKENDS.filter(({ capabilities }) => capabilities[capability]).map(({ name }) => name);
    const limitation = backend.limitations[capability] ?? `${backend.name} cannot do that`;
    return `${subject} needs ${able.join(' or ')}: ${limitation}`;
  });
}
