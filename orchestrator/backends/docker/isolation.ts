// Tells which hosts of a lab have a kernel container. A lab that the first release started, or one of its compose files,
// has none: its Linux hosts have their TUN device in the node's own container.
import { quote } from '../../base/wording';
import type { Topology } from '../../topology/common/topology';
import { linuxHosts } from '../../topology/kinds/linux';
import type { LabInfo } from './resources/inventory';

/** Without `lab`, the answer is for a lab that this process creates. */
export const hostsWithKernel = (topology: Topology, lab?: LabInfo): Set<string> =>
  new Set(lab && !lab.isIsolated ? [] : linuxHosts(topology).map(({ name }) => name));

/** Says what is wrong with the kernel containers of a running lab, and how to put it right. */
export function isolationWarnings(lab: LabInfo, topology: Topology): string[] {
  if (linuxHosts(topology).length === 0) return [];
  if (lab.isIsolated) return waitingHosts(lab).map((host) => describeWaiting(lab, host));
  const remedy = lab.compose
    ? 'write its file again with "catenet compose", and run "docker compose up --build"'
    : `remove it with "catenet down ${lab.name}", and start it again`;
  const problem =
    'its Linux hosts are not isolated: their traffic can go round the faults, over the management net';
  return [`warning: lab ${lab.name} is from an earlier version, so ${problem}; ${remedy}`];
}

/** The hosts whose node has been started again without its kernel container. */
const waitingHosts = ({ containers }: LabInfo): string[] =>
  containers
    .flatMap(({ kernelOf, state }) => (state === 'exited' ? (kernelOf ?? []) : []))
    .filter((host) => containers.some(({ node, state }) => node === host && state === 'running'));

const describeWaiting = ({ name }: LabInfo, host: string): string =>
  `warning: in lab ${name}, ${quote(host)} waits for its kernel container, which has ended; start both with "catenet fault start ${host} --lab ${name}"`;
