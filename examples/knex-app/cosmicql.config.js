/** @type {import('cosmicql').Config} */
module.exports = {
  hide: ['knex_migrations', 'knex_migrations_lock'],

  roles: {
    // Whoever calls /api.
    anon: { queries: ['soldOut'], tables: { product: { read: { columns: ['id', 'name', 'price'] } } } },
    // The app's own routes.
    checkout: {
      tables: { purchase: { read: true, add: true }, line: { read: true, add: true }, product: { read: true } },
    },
  },

  tables: {
    line: { validate: { properties: { quantity: { minimum: 1 } } } },
  },

  queries: {
    soldOut: {
      run: (params, { transaction }) =>
        transaction('product').where({ stock: 0, deleted_at: null }).orderBy('id').pluck('id'),
    },
  },
};
