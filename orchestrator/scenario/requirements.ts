// Lists the capabilities that a scenario needs from its backend, and what it needs from a lab's image.
import type { ImageNeed } from '../../node/base/image-level';
import { InputError } from '../base/errors';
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

/** For a run at a speed other than 1. Throws InputError if a step cannot be judged then. */
export function checkStepsAllowSpeed(
  { file, steps }: Pick<Scenario, 'file' | 'steps'>,
  option: string,
): void {
  for (const { action, line } of steps) {
    const doubt = stepKindOf(action).doubtAtSpeed?.(action);
    if (doubt !== undefined)
      throw new InputError(
        `${file}:${line}: this step cannot go with ${option}, because the kernel's timers stay in real time: ${doubt}`,
      );
  }
}

/** What the steps need of a lab's image, each with the place of its step. */
export const imageNeedsOf = ({ file, steps }: Pick<Scenario, 'file' | 'steps'>): ImageNeed[] =>
  steps.flatMap(({ action, line }) =>
    (stepKindOf(action).imageNeeds?.(action) ?? []).map(({ level, feature }) => ({
      level,
      feature: `${feature} (${file}:${line})`,
    })),
  );
