import { testFragments } from '../../support/fragments.js';

testFragments('tangence', ['OK', 'UNKNOWN']);
