const { mkdtempSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

/** Makes the folder for what the test files of one Jest run share. The workers inherit the variable. */
module.exports = () => {
  process.env.AEM_IDENTITY_TEST_FOLDER = mkdtempSync(join(tmpdir(), 'aem-identity-shared-'));
};
