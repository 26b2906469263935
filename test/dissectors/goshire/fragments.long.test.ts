import { testFragments } from '../../support/fragments.js';

testFragments('goshire');
