// Gives tables a bin. Written by "cosmicql trash enable".

const SQL = {
  postgresql: { type: 'timestamptz', tables: ['"product"'] },
  mysql: { type: 'datetime(6)', tables: ['`product`'] },
  sqlite3: { type: 'datetime', tables: ['"product"'] },
};

function sqlFor(knex) {
  const sql = SQL[knex.client.dialect];
  if (!sql) throw new Error('This migration is for PostgreSQL, MySQL and SQLite.');
  return sql;
}

exports.up = async function (knex) {
  const sql = sqlFor(knex);
  for (const [index, table] of sql.tables.entries()) {
    try {
      await knex.raw(`alter table ${table} add column deleted_at ${sql.type} null`);
    } catch (error) {
      // MySQL cannot roll a change of the schema back.
      const added = knex.client.dialect === 'mysql' ? sql.tables.slice(0, index) : [];
      for (const other of added) await knex.raw(`alter table ${other} drop column deleted_at`);
      throw error;
    }
  }
};

exports.down = async function (knex) {
  const sql = sqlFor(knex);
  // Without the column, the rows in a bin would be live again.
  for (const table of sql.tables) {
    if (knex.client.dialect === 'postgresql' && knex.isTransaction) await knex.raw(`lock table ${table}`);
    const trashed = await knex.distinct(knex.raw('1')).from(knex.raw(table)).whereRaw('deleted_at is not null');
    if (trashed.length) throw new Error(`${table} has rows in its bin. Restore or remove them, and roll back again.`);
  }
  for (const table of sql.tables) await knex.raw(`alter table ${table} drop column deleted_at`);
};
