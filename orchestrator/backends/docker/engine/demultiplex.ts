// Splits the output of a command without a terminal into its standard output and standard error, for bulk data.
// dockerode's demultiplexer copies the rest of a chunk twice for each frame in it, and Podman's frames are small.

/** The header has the stream's number in its first byte, and the length of the data in its last four. */
const HEADER_BYTES = 8;
const STDOUT = 1;

type Sink = (bytes: Buffer) => void;

/** Returns the function that takes each chunk of the engine's stream. A frame's data may be passed on in pieces. */
export function createDemultiplexer(onStdout: Sink, onStderr: Sink): Sink {
  const header = Buffer.alloc(HEADER_BYTES);
  let [headerBytes, dataBytesLeft] = [0, 0];
  return (chunk) => {
    for (let at = 0; at < chunk.length;) {
      if (dataBytesLeft > 0) {
        const piece = chunk.subarray(at, at + dataBytesLeft);
        at += piece.length;
        dataBytesLeft -= piece.length;
        (header.readUInt8(0) === STDOUT ? onStdout : onStderr)(piece);
      } else {
        const copied = chunk.copy(header, headerBytes, at);
        at += copied;
        headerBytes = (headerBytes + copied) % HEADER_BYTES;
        if (headerBytes === 0) dataBytesLeft = header.readUInt32BE(4);
      }
    }
  };
}
