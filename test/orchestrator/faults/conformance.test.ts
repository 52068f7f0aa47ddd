import { testConformance } from '../../support/conformance';

describe('the conformance table on sim', () => testConformance({ backend: 'sim', injector: 'link' }));
