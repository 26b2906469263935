import { fields } from '../../../dissectors/goshire/fields.js';
import { testListedFields, testRecordings } from '../../support/recordings.js';
import { testRecovery } from '../../support/recovery.js';

testRecordings('goshire');
testRecovery('goshire');
testListedFields('goshire', fields({ layout: 'auto' }));
