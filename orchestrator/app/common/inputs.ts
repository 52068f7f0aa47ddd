// Reads a topology or a scenario that is given either as a file or as an object of a program.
import type { SourceLocation } from '../../input/source-location';
import { readYaml } from '../../input/yaml';
import { readScenario, type Scenario } from '../../scenario/load';
import { protocolOfFlag, type RoutingOverride, type RouterChoice } from '../../topology/protocols/choice';
import type { Caller } from './caller';

/** A path, or an object that `locationOfObject` has wrapped. */
export type Input = string | SourceLocation;

export const isPath = (input: Input): input is string => typeof input === 'string';

export const readInput = (input: Input): SourceLocation => (isPath(input) ? readYaml(input) : input);

/**
 * Reads the input once, and returns a function that validates it as a scenario under a given protocol. An object has no
 * lines, so the `line` of each of its steps is the step's position in the list, from 1.
 */
export function scenarioReader(input: Input): (override: RoutingOverride | undefined) => Scenario {
  const root = readInput(input);
  if (root.has('gateways') && !root.has('steps'))
    root.fail('this is a topology, and a scenario is needed here');
  return (override) => {
    const scenario = readScenario(root, override);
    if (isPath(input)) return scenario;
    return { ...scenario, steps: scenario.steps.map((step, index) => ({ ...step, line: index + 1 })) };
  };
}

/** The options that replace what a topology says of its gateways. */
export interface RoutingOptions {
  /** The protocol of every routing gateway: a name, or the path of a plug-in. */
  readonly protocol?: string;
  /** What every gateway is. */
  readonly router?: RouterChoice;
}

/** A plug-in is compiled here. */
export const readRoutingOptions = (
  { protocol, router }: RoutingOptions,
  { optionName }: Pick<Caller, 'optionName'>,
): RoutingOverride => ({
  ...(protocol === undefined ? {} : protocolOfFlag(optionName('protocol'), protocol)),
  router,
});
