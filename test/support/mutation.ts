import fc from 'fast-check';

export const randomBytes = (maxLength = 120) =>
  fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));

/** One of the samples with a few bytes changed, and perhaps cut short or lengthened. */
export const mutated = (samples) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 4, 127, 128, 255))), {
        maxLength: 4,
      }),
      fc.option(fc.nat(), { freq: 2 }),
      randomBytes(4),
    )
    .map(([sample, changes, length, tail]) => {
      const bytes = Buffer.from(sample);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      return length === null || length % 3 > 0
        ? bytes
        : Buffer.concat([bytes.subarray(0, length % bytes.length), tail]);
    });
