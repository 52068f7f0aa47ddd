import { MAX_COUNT } from '../../../node/wire/packed';
import type { ProtocolDefinition } from './definition';

export const GGP: ProtocolDefinition = { name: 'ggp', maxDistanceGroups: MAX_COUNT };
