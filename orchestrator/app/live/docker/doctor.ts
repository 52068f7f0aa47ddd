// Checks which features work on this machine, and says how to enable the others. It changes nothing.
import type { MachineFacts } from '../../../../node/platform/container-config';
import { remoteHost } from '../../../backends/docker/engine/endpoint';
import { DockerEngine, EngineSettingsError } from '../../../backends/docker/engine/engine';
import { engineFacts } from '../../../backends/docker/engine/facts';
import { imageState } from '../../../backends/docker/image/image';
import { probeMachine } from '../../../backends/docker/image/probe';
import { IMAGE } from '../../../backends/docker/plan/names';
import { subnetRange } from '../../../backends/docker/plan/subnets';
import { findSubnetHolders } from '../../../backends/docker/resources/subnet-holders';
import { EnvironmentError, InputError } from '../../../base/errors';
import type { Topology } from '../../../topology/common/topology';
import type { EngineOptions } from '../common/options';
import { composeFinding, planningProblem, portFinding, rangeFinding } from './checks/addresses';
import { planComposeSubnets, readComposeSubnets } from './checks/compose-file';
import { engineFindings, leftoverFinding, reachFinding } from './checks/engine';
import { okOrRemedy, type Finding } from './checks/finding';
import { checkFit, machineFindings, probeLocally } from './checks/machine';

export interface DoctorOptions extends EngineOptions {
  /** The topology's file, beside which its compose file may be. */
  readonly file?: string;
}

export interface Diagnosis {
  readonly findings: readonly Finding[];
  /** Whether a topology was given and is known not to fit this machine. */
  readonly isTooLarge: boolean;
}

interface Examination {
  readonly findings: Finding[];
  /** Absent unless an engine for Linux containers has answered. */
  engine?: DockerEngine;
  facts?: MachineFacts;
  /** What to say in place of the facts, if there are none. */
  whyUnknown: Pick<Finding, 'detail' | 'remedy'>;
}

const SETTINGS_ADVICE = 'correct DOCKER_HOST, or choose a context that "docker context ls" lists';
const ENGINE_ADVICE =
  'install and start Docker, join its "docker" group, or set DOCKER_HOST to its socket; until then, --backend sim works';

export async function diagnoseMachine(
  topology: Topology | undefined,
  options: DoctorOptions,
): Promise<Diagnosis> {
  // A bad range is refused before a container is started.
  subnetRange();
  const { findings, engine, facts, whyUnknown } = await examineEngine(options);
  options.signal?.throwIfAborted();
  findings.push(...machineFindings(facts, whyUnknown));
  const holders = await findSubnetHolders(engine);
  findings.push(rangeFinding(holders));
  if (topology === undefined) {
    findings.push(await portFinding(engine, undefined));
    return { findings, isTooLarge: false };
  }
  const problem = planningProblem(holders, topology);
  const compose =
    readComposeSubnets(topology, options.file ?? '.') ??
    (problem instanceof InputError ? undefined : planComposeSubnets(topology));
  findings.push(await portFinding(engine, compose?.lab ?? topology.name));
  if (compose) findings.push(composeFinding(holders, compose, engine !== undefined));
  const fit = checkFit(topology, facts, problem?.message);
  return { findings: [...findings, fit], isTooLarge: fit.state === 'no' };
}

async function examineEngine({ signal, engines, note }: EngineOptions): Promise<Examination> {
  const result: Examination = {
    findings: [],
    whyUnknown: { detail: 'this check needs a Docker engine and the image' },
  };
  const { findings } = result;
  let engine: DockerEngine | undefined;
  try {
    engine = await DockerEngine.connect(signal, engines, note);
    await examineContainers(engine, result, signal);
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    const detail = error.message;
    if (findings.length === 0) {
      findings.push(
        {
          check: 'engine',
          state: 'no',
          detail,
          remedy: error instanceof EngineSettingsError ? SETTINGS_ADVICE : ENGINE_ADVICE,
        },
        { check: 'image', state: 'unknown', detail: IMAGE, remedy: 'once Docker works, run "catenet image"' },
      );
    } else {
      const remedy = `see the Docker engine's own log, and try "catenet image"`;
      findings.push({ check: 'containers', state: 'no', detail, remedy });
    }
  }
  if (engine?.isUnresponsive) result.engine = undefined;
  // An engine may run in a virtual machine, so this machine's kernel says nothing about an engine that answers.
  const mayBeLocal = engine === undefined && engines === undefined && remoteHost() === undefined;
  if (mayBeLocal && (result.facts = probeLocally())) {
    const detail = "without an engine, the checks below are of this machine's own kernel";
    findings.push({
      check: 'kernel',
      state: 'unknown',
      detail,
      remedy: 'once Docker works, run "catenet doctor" again',
    });
  }
  return result;
}

/** Adds each result as soon as it is known, so that a later error does not lose it. */
async function examineContainers(
  engine: DockerEngine,
  result: Examination,
  signal?: AbortSignal,
): Promise<void> {
  const { findings } = result;
  findings.push(...(await engineFindings(engine)));
  if ((await engineFacts(engine)).osType !== 'linux') {
    result.whyUnknown = {
      detail: 'this check needs an engine for Linux containers',
      remedy: 'switch to Linux containers',
    };
    findings.push({
      check: 'image',
      state: 'unknown',
      detail: IMAGE,
      remedy: 'after the switch, run "catenet image"',
    });
    return;
  }
  const image = await imageState(engine);
  findings.push({
    check: 'image',
    detail: `${IMAGE} is ${image}`,
    ...okOrRemedy(image === 'current', 'run "catenet image"; "run" and "up" also build it when needed'),
  });
  findings.push(await leftoverFinding(engine));
  result.engine = engine;
  if (image !== 'current')
    result.whyUnknown = {
      detail: "the image is needed to ask the engine's kernel",
      remedy: 'run "catenet image", then "catenet doctor" again',
    };
  if (image === 'missing') return;
  result.facts = await probeMachine(engine, { tun: true }).catch((error: unknown) => {
    // An image that is out of date usually still answers. If it does not, its own finding has the remedy.
    if (image === 'current' || !(error instanceof EnvironmentError)) throw error;
    return undefined;
  });
  if (result.facts && !engine.remote) findings.push(await reachFinding(engine, signal));
}
