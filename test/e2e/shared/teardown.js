const { rmSync } = require('node:fs');

/** Each shared sandbox ends by itself, with the worker that started it. */
module.exports = () => rmSync(process.env.AEM_IDENTITY_TEST_FOLDER, { recursive: true, force: true, maxRetries: 5 });
