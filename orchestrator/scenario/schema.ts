// The schemas of a scenario file and of one step. Each kind of step contributes its own part.
import * as z from 'zod';
import { duration } from '../input/quantity';
import { fields, integer, listOf, name, text } from '../input/schema';
import { fieldsOfKinds, onlyKind } from './common/fields';
import type { StepOptions } from './common/kinds';
import { STEPS, type Action } from './steps';

export const MAX_SEED = 0xffff_ffff;

/** A step as it is written: one action, with `as` and the timing keys. */
export interface StepEntry extends StepOptions {
  readonly action: Action;
}

export const STEP = fields({
  ...fieldsOfKinds(STEPS),
  as: name
    .optional()
    .describe('Names this step, so that "heal", "since", "flow" or "finished" can refer to it.'),
  for: duration()
    .optional()
    .describe('The fault heals by itself after this long. Later steps run meanwhile.'),
  within: duration()
    .optional()
    .describe(
      'The expectation has to be true at some moment of this time. The default is 40 echo intervals. An "exec" is repeated until it passes.',
    ),
  holds: duration()
    .optional()
    .describe(
      'The expectation has to be true throughout this time. An "exec" is repeated, and has to pass each time.',
    ),
  stays: duration()
    .optional()
    .describe(
      'Once the expectation is true, it has to stay true for this long. If it turns false, the time starts again.',
    ),
}).transform((map, context): StepEntry => ({
  action: onlyKind('a step', STEPS, map, context),
  name: map.as,
  forMs: map.for,
  withinMs: map.within,
  holdsMs: map.holds,
  ...(map.stays === undefined ? {} : { staysMs: map.stays }),
}));

/** The topology and each step are read separately, so that a mistake in one does not hide the mistakes in the others. */
export const SCENARIO = fields({
  name: text.optional().describe("Free text, for reports. The default is the file's name."),
  topology: z
    .unknown()
    .describe('The path of a topology file, relative to this file, or the topology itself.'),
  seed: integer(0, MAX_SEED)
    .default(1)
    .describe("Seeds the random choices: the phase of each node's echoes, and the effects of impairments."),
  steps: listOf(z.unknown()).describe('What happens and what has to be true, in order.'),
});
