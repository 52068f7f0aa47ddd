import type { SourceLocation } from '../../input/source-location';
import { StepChecker } from '../../scenario/check';
import type { Step } from '../../scenario/load';
import { STEP, type StepEntry } from '../../scenario/schema';
import type { Topology } from '../../topology/common/topology';

/** Reads steps one at a time. Each is validated as if it followed the accepted steps in a scenario file. */
export class StepReader {
  private readonly accepted: (readonly [StepEntry, SourceLocation])[] = [];
  private checker: StepChecker;

  constructor(private readonly topology: Topology) {
    this.checker = new StepChecker(topology);
  }

  /** Throws InputError. */
  read(location: SourceLocation): Step {
    const step = location.require(STEP);
    try {
      this.checker.check(step, location);
      location.source.throwIfInvalid();
    } catch (error) {
      // The checker has recorded the name of the refused step, so it is rebuilt from the accepted steps.
      this.checker = new StepChecker(this.topology);
      for (const earlier of this.accepted) this.checker.check(...earlier);
      throw error;
    }
    return { ...step, line: this.accepted.push([step, location]) };
  }
}
