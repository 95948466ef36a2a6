const { once } = require('node:events');

/** `listen` starts a server on loopback for the current spec, and gives its port. `cleanUps` run after that spec. */
function useServers() {
  const cleanUps = [];
  afterEach(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()));
  async function listen(server) {
    server.on('connection', (socket) => cleanUps.push(() => socket.destroy()));
    cleanUps.push(() => server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return server.address().port;
  }
  return { listen, cleanUps };
}

module.exports = { useServers };
