// Reads a topology or a scenario that is given either as a file or as an object of a program.
import type { SourceLocation } from '../../input/source-location';
import { readYaml } from '../../input/yaml';
import { readScenario, type Scenario } from '../../scenario/load';
import { protocolOfFlag, type ProtocolChoice } from '../../topology/protocols/choice';
import type { Caller } from './caller';

/** A path, or an object that `locationOfObject` has wrapped. */
export type Input = string | SourceLocation;

export const isPath = (input: Input): input is string => typeof input === 'string';

export const readInput = (input: Input): SourceLocation => (isPath(input) ? readYaml(input) : input);

/**
 * Reads the input once, and returns a function that validates it as a scenario under a given protocol. An object has no
 * lines, so the `line` of each of its steps is the step's position in the list, from 1.
 */
export function scenarioReader(input: Input): (protocol: ProtocolChoice | undefined) => Scenario {
  const root = readInput(input);
  if (root.has('gateways') && !root.has('steps'))
    root.fail('this is a topology, and a scenario is needed here');
  return (protocol) => {
    const scenario = readScenario(root, protocol);
    if (isPath(input)) return scenario;
    return { ...scenario, steps: scenario.steps.map((step, index) => ({ ...step, line: index + 1 })) };
  };
}

/** Reads the `protocol` option, which replaces the protocols of a topology. A plug-in is compiled here. */
export function readProtocolOption(text: string | undefined, caller: Caller): ProtocolChoice | undefined {
  return text === undefined ? undefined : protocolOfFlag(caller.optionName('protocol'), text);
}
