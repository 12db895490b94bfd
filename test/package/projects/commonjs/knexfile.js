const { knexConfigOf } = require('./knex-config.cjs');

module.exports = { staging: knexConfigOf(process.env.KNEX_URL) };
