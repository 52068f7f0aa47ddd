import { testCommands } from '../support/command-cases';
import { describeWithDocker } from '../support/docker';

describeWithDocker('commands that assert', () => testCommands('docker'));
