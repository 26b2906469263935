import { testRecordings } from '../../support/recordings.js';
import { testRecovery } from '../../support/recovery.js';

testRecordings('casper');
// The session is scripted, and its proofs are invented.
testRecovery('casper', { 'casper.proofs': 'skip' });
