import { HMP_MESSAGES, pollGateway, type HmpOptions } from '../../app/live/hmp';
import { EXIT, InputError } from '../../base/errors';
import { noSuch } from '../../base/wording';
import { HmpRefusedError } from '../../management/hmp';
import { toJson } from '../../report/json';
import { describeMessage } from '../../report/message';
import { note, print } from '../common/io';
import type { LabFlags } from './flags';

export type HmpFlags = LabFlags & HmpOptions;

export async function hmp(gateway: string, word: string, flags: HmpFlags): Promise<number> {
  const message = HMP_MESSAGES.find((each) => each === word);
  if (message === undefined) throw new InputError(noSuch('message', word, HMP_MESSAGES));
  try {
    const answer = await pollGateway(gateway, message, { ...flags, note });
    print(flags.json ? toJson(answer) : describeMessage(answer));
    return EXIT.passed;
  } catch (error) {
    if (!(error instanceof HmpRefusedError)) throw error;
    note(error.message);
    return EXIT.failed;
  }
}
