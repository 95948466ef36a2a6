// Jest's global set-up. The specs run lib/ as a bundle, and the built package in other processes, threads and pages.
const { rmSync } = require('node:fs');
const { updateBuild } = require('../../scripts/update-build');
const { BUNDLE, writeBundle } = require('./bundle');

module.exports = async ({ watch, watchAll }) => {
  // Node would parse these certificates at each of the specs' many starts, and no spec uses TLS.
  delete process.env.NODE_EXTRA_CA_CERTS;
  // `npm run test:coverage` has made a build of its own.
  if (process.env.COVERAGE) return;
  try {
    updateBuild();
    await writeBundle();
  } catch (error) {
    // After an error here, Jest would stop watching. The compiler has shown it, and without a bundle the specs fail.
    if (!watch && !watchAll) throw error;
    rmSync(BUNDLE, { force: true });
  }
};
