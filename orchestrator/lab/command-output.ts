// Collects what a command prints, up to a limit.
import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { MAX_OUTPUT_BYTES, type OutputStream } from './execution';

/** The first MAX_OUTPUT_BYTES of one stream, as text. */
class BoundedText {
  text = '';
  private bytes = 0;

  get isCut(): boolean {
    return this.bytes > MAX_OUTPUT_BYTES;
  }

  /** `decoder` holds back the first bytes of a character until the rest arrives. So a cut leaves no broken character. */
  add(chunk: Buffer, decoder: StringDecoder): void {
    if (this.bytes < MAX_OUTPUT_BYTES)
      this.text += decoder.write(chunk.subarray(0, MAX_OUTPUT_BYTES - this.bytes));
    this.bytes += chunk.length;
  }

  finish(decoder: StringDecoder): void {
    if (!this.isCut) this.text += decoder.end();
  }
}

export class CommandOutput {
  private readonly texts = {
    output: new BoundedText(),
    stdout: new BoundedText(),
    stderr: new BoundedText(),
  };
  private readonly finishers: (() => void)[] = [];
  readonly stdout = this.sink('stdout');
  readonly stderr = this.sink('stderr');

  text(stream: OutputStream): string {
    return this.texts[stream].text;
  }

  isCut(stream: OutputStream): boolean {
    return this.texts[stream].isCut;
  }

  /** Call this after the last output. Bytes that never became a whole character then show as U+FFFD. */
  finish(): void {
    for (const finish of this.finishers) finish();
  }

  /** Each stream has its own decoders, because the other stream may write in the middle of a character. */
  private sink(stream: 'stdout' | 'stderr'): Writable {
    const targets = [this.texts[stream], this.texts.output].map((text) => ({
      text,
      decoder: new StringDecoder(),
    }));
    this.finishers.push(() => targets.forEach(({ text, decoder }) => text.finish(decoder)));
    return new Writable({
      write(chunk: Buffer, _encoding, done) {
        for (const { text, decoder } of targets) text.add(chunk, decoder);
        done();
      },
    });
  }
}
