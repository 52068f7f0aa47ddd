import { MAX_GROUP_COUNT } from '../../../node/wire/ggp';
import type { ProtocolDefinition } from './definition';

export const GGP: ProtocolDefinition = {
  name: 'ggp',
  features: ['lie', 'netsBehindAreAttached'],
  maxDistanceGroups: MAX_GROUP_COUNT,
};
