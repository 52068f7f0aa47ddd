import { noSuch, quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import { CaptureOrder } from '../captures/capture-order';

/** Every step has this role. */
export const ANY_STEP = 'step';
export const FAULT_STEP = 'fault';
export const SEND_STEP = 'send';
/** A `send` whose datagrams no receiver counts, because it has `information` or another `protocol`. */
export const UNCOUNTED_SEND_STEP = 'uncounted send';
export const BACKGROUND_EXEC_STEP = 'background exec';

interface NamedStep {
  /** Undefined if the step could not be read. It then fits any role, so that one mistake is not reported twice. */
  readonly roles: readonly string[] | undefined;
  readonly line: number;
}

/**
 * The steps before the one that is being checked. A step has roles, such as "fault" or "send", which say how later steps
 * may refer to it: `heal` needs the name of a fault, and `flow` needs the name of a send. Messages show a role as it is.
 */
export class EarlierSteps {
  readonly captures = new CaptureOrder();
  private readonly named = new Map<string, NamedStep>();
  private readonly counts = new Map<string, number>();

  /** Records a step, and reports a name that it cannot have. */
  add(name: string | undefined, roles: readonly string[] | undefined, stepLocation: SourceLocation): void {
    for (const role of roles ?? []) this.counts.set(role, this.count(role) + 1);
    if (name === undefined) return;
    const location = stepLocation.at('as');
    const other = this.named.get(name);
    if (name === 'all') location.report('"all" cannot name a step: "heal: all" heals every fault');
    else if (other) location.report(`${quote(name)} already names the step on line ${other.line}`);
    else this.named.set(name, { roles, line: stepLocation.line });
  }

  /** How many of the steps have the role, named or not. */
  count(role: string): number {
    return this.counts.get(role) ?? 0;
  }

  hasRole(name: string, role: string): boolean {
    return this.named.get(name)?.roles?.includes(role) ?? false;
  }

  /** Reports a problem at `location` unless an earlier step has this name and this role. */
  checkReference(name: string, role: string, location: SourceLocation): void {
    const fits = ({ roles }: NamedStep): boolean => role === ANY_STEP || (roles?.includes(role) ?? true);
    const step = this.named.get(name);
    if (step === undefined) {
      const names = [...this.named].filter(([, each]) => fits(each)).map(([each]) => each);
      const hint = names.length === 0 ? '; a step is named with "as"' : '';
      location.report(noSuch(`earlier ${role} named`, name, names) + hint);
    } else if (!fits(step)) {
      location.report(`${quote(name)} names the step on line ${step.line}, which is not a ${role}`);
    }
  }
}
