import { testWorked } from '../support/worked';

testWorked({ least: 21 });
