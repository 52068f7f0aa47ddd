import { CommandOutput } from '../../../orchestrator/lab/command-output';
import { MAX_OUTPUT_BYTES } from '../../../orchestrator/lab/execution';

const STREAMS = ['stdout', 'stderr', 'output'] as const;

function collect(...writes) {
  const output = new CommandOutput();
  for (const [stream, bytes] of writes) output[stream].write(Buffer.from(bytes));
  output.finish();
  return { texts: STREAMS.map((each) => output.text(each)), cuts: STREAMS.map((each) => output.isCut(each)) };
}

test('a character stays whole when the other stream writes in the middle of it', () =>
  expect(collect(['stdout', [0x61, 0xe2, 0x82]], ['stderr', '!'], ['stdout', [0xac]])).toEqual({
    texts: ['a€', '!', 'a!€'],
    cuts: [false, false, false],
  }));

test('each stream is whole up to the limit, even if both together are not', () => {
  const { texts, cuts } = collect(['stdout', 'x'.repeat(MAX_OUTPUT_BYTES)], ['stderr', 'oops']);
  expect(texts.map(({ length }) => length)).toEqual([MAX_OUTPUT_BYTES, 4, MAX_OUTPUT_BYTES]);
  expect(cuts).toEqual([false, false, true]);
});

test('a cut in the middle of a character drops that character', () => {
  const { texts, cuts } = collect(['stdout', `${'x'.repeat(MAX_OUTPUT_BYTES - 1)}€`], ['stdout', 'more']);
  expect([texts[0].length, texts[0].at(-1), cuts[0]]).toEqual([MAX_OUTPUT_BYTES - 1, 'x', true]);
});

test('output that really ends in half a character shows that', () =>
  expect(collect(['stdout', [0x61, 0xe2]]).texts).toEqual(['a\ufffd', '', 'a\ufffd']));
