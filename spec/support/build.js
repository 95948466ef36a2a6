// Jest's global set-up. The specs run lib/ as a bundle, and the built package in other processes, threads and pages.
const { updateBuild } = require('../../scripts/update-build');
const { writeBundle } = require('./bundle');

module.exports = async () => {
  // Node would parse these certificates at each of the specs' many starts, and no spec uses TLS.
  delete process.env.NODE_EXTRA_CA_CERTS;
  // `npm run test:coverage` has made a build of its own.
  if (process.env.COVERAGE) return;
  updateBuild();
  await writeBundle();
};
