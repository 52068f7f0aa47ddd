import fc from 'fast-check';
import { emitHeader, FrameReader } from '../../../node/platform/relay/frames';

function readAll(chunks) {
  const frames = [];
  const reader = new FrameReader({
    onControl: (header) => frames.push(header),
    onData(id, bytes) {
      if (frames.at(-1)?.text === undefined) frames.push({ id, text: '' });
      frames.at(-1).text += bytes;
    },
  });
  return chunks.every((chunk) => reader.read(chunk)) ? frames : 'unreadable';
}

describe("a relay's frames", () => {
  test('a header is the kind, the connection and the value', () => {
    expect(emitHeader({ kind: 'credit', id: 0xfffffffe, value: 65536 }).toString('hex')).toBe(
      '02fffffffe00010000',
    );
  });

  test('are read the same wherever the stream is split', () => {
    const stream = Buffer.from(
      '000000000100000000' + '010000000100000003616263' + '030000000100000000',
      'hex',
    );
    fc.assert(
      fc.property(fc.subarray([...stream.keys()]), (cuts) => {
        const chunks = [0, ...cuts].map((start, index) => stream.subarray(start, cuts[index]));
        expect(readAll(chunks)).toEqual([
          { kind: 'open', id: 1, value: 0 },
          { id: 1, text: 'abc' },
          { kind: 'end', id: 1, value: 0 },
        ]);
      }),
    );
  });

  test('text is not taken for frames', () => {
    expect(readAll([Buffer.from('Error: out of memory')])).toBe('unreadable');
  });
});
