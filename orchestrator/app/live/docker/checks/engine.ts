// The findings about the engine itself.
import { LOCAL_ONLY, REACH_REMEDY } from '../../../../backends/docker/engine/endpoint';
import type { DockerEngine } from '../../../../backends/docker/engine/engine';
import { engineFacts, type EngineFacts } from '../../../../backends/docker/engine/facts';
import { whyPortsAreOutOfReach } from '../../../../backends/docker/image/port-probe';
import { findLeftovers } from '../../../../backends/docker/resources/inventory';
import { quote } from '../../../../base/wording';
import { okOrRemedy, type Finding } from './finding';

/** Earlier versions accept packets for 127.0.0.1 from the local network. */
const FIRST_SAFE_DOCKER = 28;

export async function engineFindings(engine: DockerEngine): Promise<Finding[]> {
  const facts = await engineFacts(engine);
  const { product, version, osType, noPause } = facts;
  if (osType !== 'linux') {
    const detail = `${product} ${version} runs Windows containers, and catenet needs Linux containers`;
    const remedy =
      'in the menu of Docker Desktop, choose "Switch to Linux containers"; until then, --backend sim works';
    return [{ check: 'engine', state: 'no', detail, remedy }];
  }
  const { KernelVersion } = await engine.call('give its version', (docker) => docker.version());
  const context = engine.context === undefined ? '' : `, in context ${quote(engine.context)}`;
  return [
    {
      check: 'engine',
      detail: `${product} ${version}, on Linux ${KernelVersion}${context}`,
      ...okOrRemedy(!engine.remote, LOCAL_ONLY),
    },
    {
      check: 'pause',
      detail: `the engine ${noPause ? `cannot pause containers, because ${noPause}` : 'can pause containers'}`,
      ...okOrRemedy(
        !noPause,
        'for the fault "pause", use an engine that has cgroups (v2, if it is rootless), or --backend sim',
      ),
    },
    ...publishedPorts(facts),
  ];
}

/** Podman has its own version numbers, and its own firewall rules. */
function publishedPorts({ product, version }: EngineFacts): Finding[] {
  const check = 'published ports';
  const major = Number(/^\d+(?=\.)/.exec(version)?.[0]);
  if (product !== 'Docker' || Number.isNaN(major)) return [];
  if (major >= FIRST_SAFE_DOCKER)
    return [
      {
        check,
        state: 'ok',
        detail: `Docker ${FIRST_SAFE_DOCKER} and later keep a port on 127.0.0.1 from the local network`,
      },
    ];
  const detail = `warning: Docker before ${FIRST_SAFE_DOCKER} exposes ports published on 127.0.0.1 to the local network, and a lab's Redis has no password`;
  const remedy = `upgrade to Docker ${FIRST_SAFE_DOCKER} or later, or run labs only on a network that you trust`;
  return [{ check, state: 'limit', detail, remedy }];
}

/** It needs the image. */
export async function reachFinding(engine: DockerEngine, signal?: AbortSignal): Promise<Finding> {
  const cause = await whyPortsAreOutOfReach(engine, signal);
  const subject = "the ports that the engine publishes, such as a lab's Redis,";
  return {
    check: 'port access',
    detail:
      cause === undefined ? `${subject} are in reach` : `${subject} are out of reach from here: ${cause}`,
    ...okOrRemedy(cause === undefined, REACH_REMEDY),
  };
}

export async function leftoverFinding(engine: DockerEngine): Promise<Finding> {
  const abandoned = [...(await findLeftovers(engine)).values()];
  return {
    check: 'leftovers',
    detail: `labs left by crashed runs: ${abandoned.join(', ') || 'none'}`,
    ...okOrRemedy(abandoned.length === 0, 'run "catenet clean"'),
  };
}
