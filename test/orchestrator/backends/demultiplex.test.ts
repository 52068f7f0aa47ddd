import fc from 'fast-check';
import { createDemultiplexer } from '../../../orchestrator/backends/docker/engine/demultiplex';

test("an engine's frames are told apart wherever the stream is split", () => {
  const frames = [
    '0100000000000002' + '6162',
    '0200000000000001' + '21',
    '0100000000000000',
    '0100000000000001' + '63',
  ];
  const stream = Buffer.from(frames.join(''), 'hex');
  fc.assert(
    fc.property(fc.subarray([...stream.keys()]), (cuts) => {
      let [stdout, stderr] = ['', ''];
      const write = createDemultiplexer(
        (bytes) => (stdout += bytes),
        (bytes) => (stderr += bytes),
      );
      [0, ...cuts].forEach((start, index) => write(stream.subarray(start, cuts[index])));
      expect([stdout, stderr]).toEqual(['abc', '!']);
    }),
  );
});
