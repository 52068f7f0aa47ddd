// Tells which words of a command a shell will read as code.
import { posix } from 'node:path';

const SHELL = /^(?:(?:a|r?ba|da|hu|k|mk|po|ya|z)?sh|"?\$\{?SHELL\}?"?)$/;
/** These take other words before their `-c`, and give the word after it to a shell. */
const STARTS_A_SHELL = /^(?:su|runuser|flock|script)$/;
const OPTION = /^[-+][-\w]+$/;
const OPTION_WITH_C = /^-[a-zA-Z]*c[a-zA-Z]*$/;
/** As in `-eo pipefail`. */
const OPTION_WITH_VALUE = /^[-+][a-zA-Z]*[oO]$/;
/** These can come before the name of a command. */
const PREFIX = /^(?:[!{]|if|then|elif|else|while|until|do|time|command|builtin|\w+=[^]*)$/;
const NUMERIC_TEST = /^-(?:eq|ne|lt|le|gt|ge)$/;

/** Follows the words of one command. The shell need not be its first word, as in `timeout 5 bash -ec SCRIPT`. */
export class ScriptFinder {
  /** While the options of a shell are being read: whether `-c` was among them. */
  private shell: { hasC: boolean } | undefined;
  private startsAShell = false;
  private previous = '';

  /** Takes the next word, and tells whether it is the script of a shell. */
  isScript(word: string): boolean {
    const { shell, previous } = this;
    this.previous = word;
    if (shell && (OPTION.test(word) || OPTION_WITH_VALUE.test(previous))) {
      shell.hasC ||= OPTION_WITH_C.test(word);
      return false;
    }
    const isScript = shell?.hasC === true || (this.startsAShell && ['-c', '--command'].includes(previous));
    const program = isScript ? '' : posix.basename(word);
    this.shell = SHELL.test(program) ? { hasC: false } : undefined;
    this.startsAShell ||= STARTS_A_SHELL.test(program);
    return isScript;
  }
}

/** The words so far of one simple command in a script. */
export class SimpleCommand {
  /** The number of words, from the command's name on. */
  length = 0;
  private name = '';
  private previous = '';
  private readonly scriptFinder = new ScriptFinder();

  /** Whether the words are `case WORD in esac`, the one place where `esac` is not the first word of a command. */
  get isEmptyCase(): boolean {
    return this.name === 'case' && this.length === 4 && this.previous === 'esac';
  }

  /** Whether bash evaluates the next word as arithmetic. `isInTest` is true between `[[` and `]]`. */
  takesNumber(isInTest: boolean): boolean {
    return this.name === 'let' || (isInTest && NUMERIC_TEST.test(this.previous));
  }

  /** Takes the next word, and tells whether a shell will read it as code. */
  isScript(word: string): boolean {
    if (this.name === 'trap' && word === '--') return false;
    const isEvaluated = this.name === 'eval' || (this.name === 'trap' && this.length === 1);
    if (this.length === 0 && !PREFIX.test(word)) this.name = word;
    if (this.name !== '') this.length++;
    this.previous = word;
    return this.scriptFinder.isScript(word) || isEvaluated;
  }
}
