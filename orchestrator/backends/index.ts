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
import { netnsBackend } from './netns/backend';
import { simBackend } from './sim/backend';

/** `auto` takes the first backend that meets the run's requirements and is available on this machine. */
const BACKENDS = [dockerBackend, simBackend, netnsBackend] as const;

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

/** Throws an InputError if the backend that the user has named, or else every backend, cannot meet the requirements. */
export function checkRequirements(wanted: BackendName | 'auto', requirements: readonly Requirement[]): void {
  const candidates = wanted === 'auto' ? BACKENDS : [backendNamed(wanted)];
  const problems = candidates.map((backend) => describeUnmet(backend, requirements));
  if (problems.some((each) => each.length === 0)) return;
  throw new InputError((wanted === 'auto' ? describeFirstUnmet(requirements) : problems.flat()).join('\n'));
}

/** Chooses a backend and connects to it. */
export async function chooseBackend(request: BackendRequest): Promise<ChosenBackend> {
  const { backend: wanted, requirements, backendOption = (name): string => `--backend ${name}` } = request;
  checkRequirements(wanted, requirements);
  const suitable = BACKENDS.filter(
    ({ capabilities }) => unmetRequirements(capabilities, requirements).length === 0,
  );
  const failures: BackendUnavailable[] = [];
  const refusals: string[] = [];
  for (const backend of suitable.filter(({ name }) => wanted === 'auto' || name === wanted)) {
    try {
      const connection = await backend.connect(request);
      await connection.checkUsable?.(request);
      // The reason has one line. The details, such as the output of a failed build, come before it.
      const [failure, ...details] = failures[0]?.message.split('\n') ?? [];
      if (details.length > 0) request.note(details.join('\n'));
      const autoReason = describeAutoChoice(backend, failure, requirements);
      return { backend, connection, reason: wanted === 'auto' ? autoReason : backendOption(wanted) };
    } catch (error) {
      // The user has not asked for this backend, so what it lacks is no mistake of theirs.
      if (error instanceof InputError && failures.length > 0) {
        refusals.push(error.message);
        continue;
      }
      if (!(error instanceof BackendUnavailable)) throw error;
      failures.push(error);
      if (error.isRequired) break;
    }
  }
  // The first backends in the list are the ones that were tried, unless the user named one.
  const untried =
    wanted === 'auto'
      ? suitable[failures.length + refusals.length]
      : suitable.find(({ name }) => name !== wanted);
  const alternative = untried ? `, or use ${backendOption(untried.name)}` : '';
  const lines = [
    ...failures.map(
      ({ message, remedy }) => `${message}${message.includes('\n') ? '\n' : '; '}${remedy}${alternative}`,
    ),
    ...refusals,
    ...(wanted === 'auto' ? describeFirstUnmet(requirements) : []),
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

/** Says why the backends before this one were not taken. `failure` is why the first that was tried is unavailable. */
function describeAutoChoice(
  chosen: (typeof BACKENDS)[number],
  failure: string | undefined,
  requirements: readonly Requirement[],
): string {
  const [unmet] = BACKENDS.slice(0, BACKENDS.indexOf(chosen)).flatMap(({ capabilities }) =>
    unmetRequirements(capabilities, requirements),
  );
  const reasons = [failure, unmet && describeNeed(unmet)].filter((reason) => reason !== undefined);
  return reasons.join('; ') || (chosen.whyAvailable ?? 'the run requires it');
}

function describeNeed({ capability, subject }: Requirement): string {
  const able = BACKENDS.filter(({ capabilities }) => capabilities[capability]).map(({ name }) => name);
  return `${subject} needs ${able.join(' or ')}`;
}

/** Each requirement once, with the limitation of the first backend that does not meet it. */
const describeFirstUnmet = (requirements: readonly Requirement[]): string[] =>
  requirements.flatMap((each) => BACKENDS.flatMap((backend) => describeUnmet(backend, [each])).slice(0, 1));

function describeUnmet(backend: Backend, requirements: readonly Requirement[]): string[] {
  return unmetRequirements(backend.capabilities, requirements).map((requirement) => {
    const limitation = backend.limitations[requirement.capability] ?? `${backend.name} cannot do that`;
    return `${describeNeed(requirement)}: ${limitation}`;
  });
}
