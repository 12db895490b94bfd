const createKnex = require('knex');
const { createApp } = require('./app');
const knexfile = require('./knexfile');

const { NODE_ENV = 'development', PORT = 3000, LOG_SQL } = process.env;

async function main() {
  const knex = createKnex(knexfile[NODE_ENV]);
  // The gateway's statements come here too.
  if (LOG_SQL) knex.on('query', ({ sql }) => console.log(sql));

  const { app, gateway } = await createApp(knex);
  const server = app.listen(PORT, '127.0.0.1', (error) => {
    if (error) throw error;
    console.log(`Listening on http://127.0.0.1:${server.address().port}`);
  });
  const stop = () => server.close(() => gateway.close().then(() => knex.destroy()));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, stop);
}

main();
