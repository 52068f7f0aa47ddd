// Generates random scenarios, and compares the simulator's verdict on each step with the verdict of an oracle
// that reads the whole record of the run. CATENET_TEST_CASES sets the number of scenarios, and
// CATENET_TEST_SEED the first seed.
import { compareCase } from './compare';

const USUAL_CASES = 300;
const CASES = Number(process.env.CATENET_TEST_CASES ?? USUAL_CASES);
const FIRST_SEED = Number(process.env.CATENET_TEST_SEED ?? 1);
const TIMEOUT_MS = 60_000 + CASES * 500;
/** How many disagreements a failure shows in full. */
const MAX_SHOWN = 5;

const KINDS = [
  'converged',
  'noLoops',
  'route',
  'unreachable',
  'neighbor',
  'flow',
  'ping',
  'delivered',
  'icmp',
  'counter',
];
const KINDS_THAT_WARN = ['converged', 'noLoops', 'flow', 'delivered'];

const disagreements = new Map();
/** The outcomes of which the oracle was certain, such as "ping fails". */
const outcomes = new Set();

beforeAll(async () => {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + CASES; seed++) {
    const { rulings, disagreement } = await compareCase(seed);
    if (disagreement) disagreements.set(seed, disagreement);
    for (const { kind, passes, warns } of rulings) {
      if (passes !== undefined) outcomes.add(`${kind} ${passes ? 'passes' : 'fails'}`);
      if (passes && warns) outcomes.add(`${kind} warns`);
    }
  }
}, TIMEOUT_MS);

test(`the verdicts, times and warnings of ${CASES} random scenarios match the oracle`, () => {
  const texts = [...disagreements.values()];
  if (texts.length === 0) return;
  const report = [
    `${texts.length} of ${CASES} cases disagree. CATENET_TEST_SEED=<seed> CATENET_TEST_CASES=1 runs one again.`,
    texts.map((text) => text.split('\n')[0]).join('\n'),
    ...texts.slice(0, MAX_SHOWN),
  ];
  throw new Error(report.join('\n\n'));
});

(CASES >= USUAL_CASES ? test : test.skip)(
  'each kind of expectation passes, fails and, if it can, warns',
  () => {
    const wanted = [
      ...KINDS.flatMap((kind) => [`${kind} passes`, `${kind} fails`]),
      ...KINDS_THAT_WARN.map((kind) => `${kind} warns`),
    ];
    expect(wanted.filter((outcome) => !outcomes.has(outcome))).toEqual([]);
  },
);
