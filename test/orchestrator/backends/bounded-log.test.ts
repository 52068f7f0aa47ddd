import fc from 'fast-check';
import { BoundedLog } from '../../../orchestrator/backends/netns/system/bounded-log';

test("a program's log has the last lines of its last bytes, however they arrive", () => {
  const chunk = fc.string({ unit: fc.constantFrom('a', 'b', '\n'), maxLength: 900, size: 'max' });
  fc.assert(
    fc.property(
      fc.array(chunk),
      fc.integer({ min: 1, max: 700 }),
      fc.integer({ min: 1, max: 300 }),
      (chunks, maxBytes, maxLines) => {
        const log = new BoundedLog(maxBytes);
        for (const each of chunks) log.add(Buffer.from(each));
        const lines = chunks
          .join('')
          .slice(-maxBytes)
          .split(/(?<=\n)/);
        expect(log.text(maxLines)).toBe(lines.slice(-maxLines).join(''));
      },
    ),
    { numRuns: 50 },
  );
});
