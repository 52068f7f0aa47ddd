import { testWorked } from '../support/worked';

testWorked({ most: 6 });
