import { hasExpectation, type Scenario } from '../scenario/load';

/** The warnings that can be found by reading a scenario, without running it. */
export const warningsOf = (scenario: Scenario): string[] =>
  hasExpectation(scenario)
    ? []
    : [`${scenario.file}: this scenario has no expectation, so it checks nothing`];
