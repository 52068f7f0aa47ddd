import { testWorked } from '../support/worked';

testWorked({ least: 7, most: 20 });
