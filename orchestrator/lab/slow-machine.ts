import { EnvironmentError } from '../base/errors';
import type { Lab } from './lab';

const REMEDY =
  'Run it on a less busy machine, give it slower timers (such as "timers: { echo: 1s }") and longer times, or use "--backend sim".';

const speedRemedy = (speed: number): string =>
  speed > 1
    ? `Run it with a lower --speed than ${speed}, on a less busy machine, or with slower timers and longer times.`
    : 'Run it on a less busy machine, or with slower timers (such as "timers: standard") and longer times.';

/** The machine was too slow, so the scenario has neither passed nor failed. */
export class SlowMachine extends EnvironmentError {
  override readonly name = 'SlowMachineError';

  constructor(
    private readonly reason: string,
    remedy = REMEDY,
  ) {
    super(`this machine was too slow to judge the scenario: ${reason}.\n${remedy}`);
  }

  /** The same error, with the remedy that suits this lab. */
  inLab({ speed }: Pick<Lab, 'speed'>): SlowMachine {
    return speed === undefined ? this : new SlowMachine(this.reason, speedRemedy(speed));
  }
}

/** For the `catch` of work in a lab. */
export function rethrowForLab(lab: Lab, error: unknown): never {
  throw error instanceof SlowMachine ? error.inLab(lab) : error;
}
