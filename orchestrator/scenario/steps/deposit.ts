import type * as z from 'zod';
import { formatDuration } from '../../input/quantity';
import { fields, name } from '../../input/schema';
import { depositTimers, XnetClient } from '../../management/xnet';
import { DEPOSITS } from '../../topology/schema';
import type { StepKind } from '../common/kinds';
import { nodeMustRun } from '../common/verdict';

const TIMERS = Object.keys(DEPOSITS) as (keyof typeof DEPOSITS)[];

const schema = fields({ node: name.describe('The gateway.'), ...DEPOSITS });

export const deposit: StepKind<z.output<typeof schema>> = {
  help: 'Changes the timers of a running gateway with the XNET debugger.',
  schema,
  changes: 'nodes',
  check({ node }, { references, location }) {
    if (TIMERS.every((timer) => !location.has(timer)))
      location.report(`"deposit" needs one of ${TIMERS.join(', ')}`);
    references.debuggable(node, location.at('node'));
  },
  describe(args) {
    const values = TIMERS.flatMap((timer) => {
      const value = args[timer];
      if (value === undefined) return [];
      return `${timer} ${typeof value === 'number' ? formatDuration(value) : `${value.count}/${value.of}`}`;
    });
    return `in ${args.node}: ${values.join(', ')}`;
  },
  async run(args, { faults, lab, delays }) {
    if (!faults.isRunning(args.node)) return nodeMustRun(args.node);
    await depositTimers(new XnetClient(lab, args.node), args);
    return delays.detection.deposit(args.node, args);
  },
};
