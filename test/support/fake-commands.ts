import { SimLab } from '../../orchestrator/backends/sim/lab';
import { runSteps } from '../../orchestrator/scenario/runner';
import { scenarioText } from './files';
import { scenarioOf } from './sim';

/**
 * Gives a simulated lab fake commands. Each command gets the next of `outcomes`, and ends after that outcome's `ms`. A
 * command without an outcome never ends. Returns the commands so far, their environments, and those that were killed.
 */
export function addFakeCommands(lab, outcomes) {
  const [commands, environments, killed] = [[], [], []];
  lab.capabilities = { ...lab.capabilities, realPrograms: true };
  lab.exec = (node, command, { environment = {} } = {}) => {
    const index = commands.push([node, ...command]) - 1;
    environments.push(environment);
    const {
      ms = 0,
      stdout = '',
      stderr = '',
      output = stdout + stderr,
      cut = [],
      time,
      ...given
    } = outcomes.shift() ?? { exit: null };
    const startMs = lab.now();
    let endMs, resolve;
    const outcome = new Promise((each) => (resolve = each));
    const finish = (result) => {
      endMs ??= lab.now();
      resolve(result);
    };
    if (ms > 0) lab.at(startMs + ms, () => finish(given));
    else if (given.exit !== null || given.notStarted) finish(given);
    const runMs = () => (endMs ?? lab.now()) - startMs;
    return {
      started: Promise.resolve(),
      ended: outcome,
      outcome,
      output: (stream = 'output') => ({ output, stdout, stderr })[stream],
      isCut: (stream = 'output') => cut.includes(stream),
      runTime: () => time ?? { leastMs: runMs(), mostMs: runMs() },
      async end() {
        if (endMs === undefined) killed.push(index);
        finish({ exit: null });
      },
    };
  };
  return { commands, environments, killed };
}

/** Runs steps with fake commands. Returns the result of the last step that ran, and more. The container suite runs real ones. */
export async function judged(steps, ...outcomes) {
  const scenario = scenarioOf(scenarioText(steps));
  const lab = new SimLab(scenario.topology, 1);
  const fakes = addFakeCommands(lab, outcomes);
  const [results, warnings] = [[], []];
  const observer = { onStep: (step) => results.push(step), onWarning: (text) => warnings.push(text) };
  const verdict = await runSteps(scenario, lab, observer);
  return { ...results.at(-1), ...fakes, verdict, warnings };
}
