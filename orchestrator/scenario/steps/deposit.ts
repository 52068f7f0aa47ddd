import type * as z from 'zod';
import { formatDuration } from '../../input/quantity';
import { fields, name } from '../../input/schema';
import { depositTimers, XnetClient } from '../../management/xnet';
import { COMMON_TIMER_KEYS } from '../../topology/routing/timers';
import type { StepKind } from '../common/kinds';
import { nodeMustRun } from '../common/verdict';

const TIMERS = Object.keys(COMMON_TIMER_KEYS) as (keyof typeof COMMON_TIMER_KEYS)[];

const schema = fields({ node: name.describe('The gateway.'), ...COMMON_TIMER_KEYS });

export const deposit: StepKind<z.output<typeof schema>> = {
  help: 'Changes the timers of a running gateway with the XNET debugger.',
  schema,
  changes: 'nodes',
  check({ node }, { references, location }) {
    if (TIMERS.every((timer) => !location.has(timer)))
      location.report(`"deposit" needs one of ${TIMERS.join(', ')}`);
    references.gatewayWithXnet(node, location.at('node'));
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
