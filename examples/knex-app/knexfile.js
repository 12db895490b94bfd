const { join } = require('node:path');

const { DATABASE_URL } = process.env;

/** The server that DATABASE_URL names, or else a SQLite file beside this one. */
function databaseOr(file) {
  if (DATABASE_URL) return { client: DATABASE_URL.startsWith('postgres') ? 'pg' : 'mysql2', connection: DATABASE_URL };
  return { client: 'better-sqlite3', connection: { filename: join(__dirname, file) }, useNullAsDefault: true };
}

module.exports = {
  development: databaseOr('shop.sqlite'),
  test: databaseOr('test.sqlite'),
};
