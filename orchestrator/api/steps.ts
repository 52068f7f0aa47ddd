import type { SourceLocation } from '../input/source-location';
import { StepChecker } from '../scenario/check';
import type { Step } from '../scenario/load';
import { STEP, type StepEntry } from '../scenario/schema';
import type { Topology } from '../topology/topology';

/** Reads steps as they come, each checked as if it followed the accepted ones in a file. */
export class StepReader {
  private readonly accepted: (readonly [StepEntry, SourceLocation])[] = [];
  private checker: StepChecker;

  constructor(private readonly topology: Topology) {
    this.checker = new StepChecker(topology);
  }

  /** Throws InputError. */
  read(place: SourceLocation): Step {
    const step = place.require(STEP);
    try {
      this.checker.check(step, place);
      place.source.throwIfInvalid();
    } catch (error) {
      // The checker has noted the name of a step that will never run.
      this.checker = new StepChecker(this.topology);
      for (const earlier of this.accepted) this.checker.check(...earlier);
      throw error;
    }
    return { ...step, line: this.accepted.push([step, place]) };
  }
}
