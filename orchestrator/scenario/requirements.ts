// Lists the capabilities that a scenario needs from its backend, and what it needs from a lab's image.
import type { ImageNeed } from '../../node/base/image-level';
import type { Requirement } from '../lab/capabilities';
import type { Topology } from '../topology/common/topology';
import { requirementsOf as requirementsOfNodes } from '../topology/kinds';
import type { Scenario } from './load';
import { stepKindOf, type Action } from './steps';

/** Each subject starts with `prefix`, which can give the step's file and line. */
export function requirementsOfAction(action: Action, topology: Topology, prefix = ''): Requirement[] {
  const capabilities = stepKindOf(action).requires?.(action, topology) ?? [];
  return capabilities.map((capability) => ({ capability, subject: `${prefix}"${action.kind}"` }));
}

/** One requirement for each capability. It names the first node or step that needs the capability. */
export function requirementsOf({
  file,
  topology,
  steps,
}: Pick<Scenario, 'file' | 'topology' | 'steps'>): Requirement[] {
  const all = [
    ...requirementsOfNodes(topology).map(({ capability, reason }) => ({
      capability,
      subject: `${file}: ${reason}, which`,
    })),
    ...steps.flatMap(({ action, line }) => requirementsOfAction(action, topology, `${file}:${line}: `)),
  ];
  return all.filter((each) => each === all.find(({ capability }) => capability === each.capability));
}

/** What the steps need of a lab's image, each with the place of its step. */
export const imageNeedsOf = ({ file, steps }: Pick<Scenario, 'file' | 'steps'>): ImageNeed[] =>
  steps.flatMap(({ action, line }) =>
    (stepKindOf(action).imageNeeds?.(action) ?? []).map(({ level, feature }) => ({
      level,
      feature: `${feature} (${file}:${line})`,
    })),
  );
