import { testWorked } from '../support/worked';

testWorked({ large: true });
