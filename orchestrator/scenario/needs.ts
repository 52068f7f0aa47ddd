import { quote } from '../base/wording';
import { tunHosts } from '../topology/programs';
import { NO_PROCESSES } from './job';
import type { Scenario } from './load';

/** Why only containers can run it; undefined if the simulator can too. */
export function whyDockerOnly({
  file,
  topology,
  steps,
}: Pick<Scenario, 'file' | 'topology' | 'steps'>): string | undefined {
  const [host] = tunHosts(topology);
  if (host) return `${file}: host ${quote(host.name)} is a real Linux, which needs docker: ${NO_PROCESSES}`;
  const step = steps.find(({ action }) => action.kind === 'exec');
  return step && `${file}:${step.line}: "exec" needs docker: ${NO_PROCESSES}`;
}
