import { hasExpectation, type Scenario } from '../scenario/load';

/** The warnings that a scenario's file gives cause for, before it is run. */
export const warningsOf = (scenario: Scenario): string[] =>
  hasExpectation(scenario)
    ? []
    : [`${scenario.file}: this scenario has no expectation, so it checks nothing`];
