const { CosmicError, createGateway } = require('cosmicql');
const express = require('express');
const config = require('./cosmicql.config');

/** The gateway writes the purchase and Knex takes the stock. Both happen, or neither. */
async function checkOut(gateway, transaction, { email, lines }) {
  const { purchase } = await gateway.execute(
    {
      purchase: {
        add: { email, line: { add: lines } },
        returning: { include: ['id'], with: { line: { include: ['product_id', 'quantity'] } } },
      },
    },
    { role: 'checkout', transaction },
  );
  for (const { product_id: id, quantity } of purchase[0].line) {
    const taken = await transaction('product')
      .where({ id, deleted_at: null })
      .where('stock', '>=', quantity)
      .decrement('stock', quantity);
    if (!taken) throw new CosmicError('conflict', `Product ${id} is out of stock.`);
  }
  return purchase[0];
}

/** `knex` is an instance, or in a test a transaction. */
async function createApp(knex) {
  const gateway = await createGateway({ ...config, database: knex });
  const app = express();

  app.use('/api', gateway.router());

  app.post('/checkout', express.json(), async (request, response) => {
    const { email, lines } = request.body ?? {};
    if (!Array.isArray(lines) || !lines.length) throw new CosmicError('invalid_value', 'Give a list of "lines".');
    const order = { email, lines: lines.map((line) => ({ product_id: line?.product_id, quantity: line?.quantity })) };
    response.status(201).json(await knex.transaction((transaction) => checkOut(gateway, transaction, order)));
  });

  app.use((error, request, response, next) =>
    error instanceof CosmicError ? response.status(error.status).json({ error }) : next(error),
  );

  return { app, gateway };
}

module.exports = { createApp };
