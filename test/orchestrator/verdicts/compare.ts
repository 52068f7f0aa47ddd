// Runs one randomly generated scenario, and compares the runner's result for each step with the oracle's
// ruling.
import { inspect } from 'node:util';
import { stringify } from 'yaml';
import { moveNearLimit } from './draw/near-limit';
import { drawScenario } from './draw/scenario';
import { EPSILON } from './oracle/bound';
import { judgeScenario } from './oracle/oracle';
import { recordRun } from './record';

/** Reports give times in whole microseconds. */
const ROUNDING_MS = 0.0005;
const ONE_LINE = { depth: null, breakLength: Infinity, compact: true };

/** Describes how the runner's result differs from the oracle's ruling. Returns undefined if they agree. */
function differenceOf(ruling, { result, startMs }) {
  const endMs = startMs + result.tookMs;
  const slackMs = ROUNDING_MS + EPSILON;
  if (result.passed && (ruling.passes === false || ruling.hasEvidence === false))
    return 'it passed, and should have failed';
  if (!result.passed && ruling.passes === true) return 'it failed, and should have passed';
  if (endMs < (ruling.endMs ?? ruling.earliestEndMs) - slackMs) return 'it ended too soon';
  if (endMs > (ruling.endMs ?? ruling.latestEndMs) + slackMs) return 'it ended too late';
  const warned = result.warning !== undefined;
  if (result.passed && warned !== (ruling.warns ?? warned))
    return warned ? 'it gave a warning' : 'it gave no warning';
  return ruling.problem;
}

const yamlOf = ({ topology, seed, steps }) =>
  [
    'topology:',
    ...Object.entries(topology).map(([key, value]) => `  ${key}: ${flowStyle(value)}`),
    `seed: ${seed}`,
    'steps:',
    ...steps.map((step) => `  - ${flowStyle(step)}`),
  ].join('\n');

const flowStyle = (value) =>
  stringify(value, { collectionStyle: 'flow', lineWidth: 0, aliasDuplicateObjects: false }).trim();

/** Returns the oracle's rulings up to the first disagreement with the runner, and a description of it. */
export async function compareScenario(scenario) {
  const yaml = yamlOf(scenario);
  const record = await recordRun(yaml).catch((cause) => {
    throw new Error(`seed ${scenario.seed}: ${cause.message}\n${yaml}`, { cause });
  });
  const rulings = [];
  for (const ruling of judgeScenario(scenario, record)) {
    const run = record.steps[ruling.index];
    rulings.push({ ...ruling, result: run.result });
    const difference = differenceOf(ruling, run);
    if (difference === undefined) continue;
    const text = [
      `seed ${scenario.seed}, last step, ${ruling.kind}: ${difference}`,
      `runner: ${inspect(run.result, ONE_LINE)}`,
      `oracle: ${inspect(ruling, ONE_LINE)}`,
      yamlOf({ ...scenario, steps: scenario.steps.slice(0, ruling.index + 1) }),
    ].join('\n');
    return { rulings, disagreement: text };
  }
  return { rulings };
}

/** Every second case is run again, with a deadline or a bound moved to the value at which its verdict changes. */
export async function compareCase(seed) {
  const scenario = drawScenario(seed);
  const first = await compareScenario(scenario);
  const moved = seed % 2 === 0 && !first.disagreement && moveNearLimit(scenario, first.rulings);
  if (!moved) return first;
  const { rulings, disagreement } = await compareScenario(moved);
  return { rulings: [...first.rulings, rulings.at(-1)], disagreement };
}
