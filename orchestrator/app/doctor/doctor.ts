// Checks which features of each backend work on this machine.
import { nodesWithKernel, type Topology } from '../../topology/common/topology';
import type { Finding } from '../live/docker/checks/finding';
import { diagnoseMachine, type DoctorOptions } from '../live/docker/doctor';
import { netnsFindings, netnsLabFinding } from './netns';

export interface Diagnosis {
  readonly findings: readonly Finding[];
  /** Whether a topology was given and is known not to run on this machine. */
  readonly cannotRun: boolean;
}

export async function diagnose(topology: Topology | undefined, options: DoctorOptions): Promise<Diagnosis> {
  const docker = await diagnoseMachine(topology, options);
  const lab = topology && netnsLabFinding(topology);
  const hasEngine = docker.findings.some(({ check, state }) => check === 'engine' && state === 'ok');
  // The backend that `auto` would take decides.
  const needsNetns = !hasEngine && topology !== undefined && nodesWithKernel(topology).length > 0;
  return {
    findings: [...docker.findings, ...netnsFindings(), ...(lab ? [lab] : [])],
    cannotRun: needsNetns ? lab?.state === 'no' : docker.isTooLarge,
  };
}
