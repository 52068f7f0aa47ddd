import { testCommands } from '../support/command-cases';
import { describeWithNetns } from '../support/netns';

describeWithNetns('commands that assert', () => testCommands('netns'));
