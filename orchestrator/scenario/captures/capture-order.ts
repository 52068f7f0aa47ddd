// Checks, before a scenario runs, that each step uses only the names that earlier steps have captured.
import { noSuch } from '../../base/wording';
import { BadText } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { STREAMS, type ExpectedResult } from '../../matchers/result';
import { Captures } from './captures';
import { namesIn } from './references';

export class CaptureOrder {
  /** Every name has a text that fits any place. */
  private readonly captures = new Captures();
  private readonly names = new Set<string>();
  /** The first use of each name that was not captured then. It belongs to the shell, unless a capture follows. */
  private readonly otherUses = new Map<string, SourceLocation>();
  /** The names that background commands capture, by the name of their step. */
  private readonly ofJobs = new Map<string, string>();
  /** The names whose background command no `finished` has waited for yet. */
  private readonly pending = new Map<string, string>();

  /** `location` is that of the `exec`. */
  checkUses(exec: ExpectedResult & { readonly command: readonly string[] }, location: SourceLocation): void {
    for (const word of exec.command) this.checkText(word, location.at('command'));
    for (const stream of STREAMS) {
      for (const { kind, text } of exec[stream]) {
        this.checkText(text, location.at(stream));
        const unknown = kind === 'is' ? namesIn(text).find((name) => !this.names.has(name)) : undefined;
        if (unknown !== undefined)
          location.at(stream).report(noSuch('earlier capture named', unknown, this.names));
      }
    }
    try {
      this.captures.insertInCommand(exec.command);
    } catch (error) {
      if (!(error instanceof BadText)) throw error;
      location.at('command').report(error.message);
    }
  }

  /** `job` is the name of the step, if its command runs in the background. */
  add(name: string, location: SourceLocation, job?: string): void {
    const use = this.otherUses.get(name);
    this.otherUses.delete(name);
    // A program's earlier steps have sources of their own, and have already run.
    if (use?.source === location.source)
      use.report(
        `$${name} is used before the step on line ${location.line} has captured it; if this is another $${name}, give the capture another name`,
      );
    this.names.add(name);
    this.captures.set(name, '1');
    this.pending.delete(name);
    if (job === undefined) return;
    this.ofJobs.set(job, name);
    this.pending.set(name, job);
  }

  onFinished(job: string): void {
    const name = this.ofJobs.get(job);
    if (name !== undefined) this.pending.delete(name);
  }

  private checkText(text: string, location: SourceLocation): void {
    for (const name of new Set(namesIn(text))) {
      const job = this.pending.get(name);
      if (job !== undefined) location.report(`$${name} is captured only at "expect: { finished: ${job} }"`);
      else if (!this.names.has(name) && this.otherUses.get(name)?.source !== location.source)
        this.otherUses.set(name, location);
    }
  }
}
