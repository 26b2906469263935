import { fields } from '../../../dissectors/tangence/fields.js';
import { testListedFields, testRecordings } from '../../support/recordings.js';
import { testRecovery } from '../../support/recovery.js';

testRecordings('tangence');
testRecovery('tangence');
testListedFields('tangence', fields());
