/** What a knexfile would say for this URL. */
exports.knexConfigOf = (url) =>
  url.startsWith('sqlite:')
    ? { client: 'better-sqlite3', connection: { filename: url.slice('sqlite:'.length) }, useNullAsDefault: true }
    : { client: url.startsWith('postgres') ? 'pg' : 'mysql2', connection: url };
