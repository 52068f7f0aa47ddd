// The `expect` step. It passes everything on to the kind of expectation that it contains.
import { fields } from '../../input/schema';
import { checkTimingKeys, fieldsOfKinds, onlyKind, refuseKey } from '../common/fields';
import { throwIfTcpMayHaveBeenLate } from '../common/kernel-timers';
import type { StepKind } from '../common/kinds';
import { expectationKindOf, EXPECTATIONS, type Expectation } from '../expectations';
import { judgeCondition } from '../judging/judge-condition';
import { unheardLieWarning } from '../judging/unheard-lie';

const TIMING_KEYS = ['within', 'holds', 'stays'] as const;
const MISPLACED_KEYS = Object.fromEntries(
  TIMING_KEYS.map((key) => [key, 'belongs beside "expect", not inside it']),
);

export const expect: StepKind<{ expectation: Expectation }> = {
  help: 'One thing that has to be true.',
  schema: fields(fieldsOfKinds(EXPECTATIONS), MISPLACED_KEYS).transform((map, context) => ({
    expectation: onlyKind('an expectation', EXPECTATIONS, map, context),
  })),
  changes: 'nothing',
  timingKeys: TIMING_KEYS,
  isAssertion: () => true,
  check({ expectation }, context) {
    const { location, stepLocation } = context;
    const kind = expectationKindOf(expectation);
    const judgedOnce = 'judgeOnce' in kind && `cannot go with "${expectation.kind}", which is judged once`;
    if (judgedOnce) for (const key of ['holds', 'stays']) refuseKey(stepLocation, key, judgedOnce);
    else checkTimingKeys(stepLocation);
    kind.check?.(expectation, { ...context, location: location.at(expectation.kind) });
  },
  describe({ expectation }) {
    const details = expectationKindOf(expectation).describe?.(expectation);
    return details === undefined ? expectation.kind : `${expectation.kind} ${details}`;
  },
  requires: ({ expectation }, topology) =>
    expectationKindOf(expectation).requires?.(expectation, topology) ?? [],
  countsSince: ({ expectation }) => expectationKindOf(expectation).countsSince?.(expectation),
  destinationNet: ({ expectation }, topology) =>
    expectationKindOf(expectation).destinationNet?.(expectation, topology),
  async run({ expectation }, session, step) {
    const kind = expectationKindOf(expectation);
    const warning = unheardLieWarning(expectation.kind, session, step);
    if (warning === undefined) session.markFaultsAwaited();
    const isJudgedOnce = 'judgeOnce' in kind;
    const verdict = await (isJudgedOnce
      ? kind.judgeOnce(expectation, session, step.withinMs)
      : judgeCondition(kind, expectation, session, step));
    throwIfTcpMayHaveBeenLate(session, verdict, 'routes');
    return verdict.passed && !isJudgedOnce && warning !== undefined ? { warning, ...verdict } : verdict;
  },
};
