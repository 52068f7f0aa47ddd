import { FAULT_NAMES } from '../faults/registry';
import type { SourceLocation } from '../input/source-location';
import type { Topology } from '../topology/common/topology';
import { References } from '../topology/references';
import { EarlierSteps } from './common/earlier-steps';
import { refuseKey } from './common/fields';
import type { TimingKey } from './common/kinds';
import type { StepEntry } from './schema';
import { stepKindOf, type Action } from './steps';

/** The error message for when a timing key is written beside a step that does not accept it. */
const TIMING_KEY_HINTS = new Map<TimingKey, string>([
  ['for', `goes with a fault: ${FAULT_NAMES.join(', ')}`],
  ['within', 'goes with "expect" or "exec"'],
  ['holds', 'goes with "expect" or "exec"'],
  ['stays', 'goes with "expect" or "exec"'],
]);

/** Checks steps in their order, each against the topology and against the steps before it. */
export class StepChecker {
  private readonly references: References;
  private readonly earlierSteps = new EarlierSteps();

  constructor(private readonly topology: Topology) {
    this.references = new References(topology);
  }

  /** `step` is undefined if it could not be read. Its name is still recorded, so that later steps can refer to it. */
  check(step: StepEntry | undefined, location: SourceLocation): void {
    if (step) this.checkAction(step.action, location);
    const name = location.has('as') ? (step?.name ?? location.at('as').value) : undefined;
    const roles = step && (stepKindOf(step.action).roles?.(step.action) ?? []);
    this.earlierSteps.add(typeof name === 'string' ? name : undefined, roles, location);
  }

  private checkAction(action: Action, stepLocation: SourceLocation): void {
    const { topology, references, earlierSteps } = this;
    const kind = stepKindOf(action);
    for (const [key, hint] of TIMING_KEY_HINTS)
      if (!kind.timingKeys?.includes(key)) refuseKey(stepLocation, key, hint);
    kind.check?.(action, {
      topology,
      references,
      earlierSteps,
      location: stepLocation.at(action.kind),
      stepLocation,
    });
  }
}
