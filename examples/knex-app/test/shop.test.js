const createKnex = require('knex');
const request = require('supertest');
const { createApp } = require('../app');
const knexfile = require('../knexfile');

const knex = createKnex(knexfile.test);
let transaction, app, gateway;

beforeAll(() => knex.migrate.latest());
afterAll(() => knex.destroy());

// Each test gets an app on a transaction of its own, which is never committed.
beforeEach(async () => {
  transaction = await knex.transaction();
  await transaction('product').insert([
    { id: 1, name: 'Kettle', price: '24.50', stock: 2 },
    { id: 2, name: 'Teapot', price: '18.00', stock: 0 },
  ]);
  ({ app, gateway } = await createApp(transaction));
});
afterEach(async () => {
  await gateway.close();
  await transaction.rollback();
});

const buy = (...lines) => request(app).post('/checkout').send({ email: 'buyer@example.com', lines });
const stock = () => transaction('product').orderBy('id').pluck('stock');

test('the gateway sees the rows of the test', async () => {
  const { body } = await request(app)
    .post('/api')
    .send({ product: { where: { id: 1 } }, '@soldOut': {} });
  expect(body).toEqual({ product: [{ id: 1, name: 'Kettle', price: 24.5 }], soldOut: [2] });
});

test('a product in the bin is not listed', async () => {
  await transaction('product').where({ id: 2 }).update({ deleted_at: '2026-01-01 00:00:00' });
  await request(app)
    .post('/api')
    .send({ product: { include: ['id'] } })
    .expect(200, { product: [{ id: 1 }] });
});

test('a purchase is stored, and takes its stock', async () => {
  const { body } = await buy({ product_id: 1, quantity: 2 }).expect(201);
  expect(await transaction('line').select('purchase_id', 'quantity')).toEqual([{ purchase_id: body.id, quantity: 2 }]);
  expect(await stock()).toEqual([0, 0]);
});

test("without the stock, the gateway's rows are rolled back too", async () => {
  await buy({ product_id: 1, quantity: 1 }, { product_id: 2, quantity: 1 }).expect(409);
  expect(await transaction('purchase')).toEqual([]);
  expect(await stock()).toEqual([2, 0]);
});

test('a bad line is refused with its place', async () => {
  const { body } = await buy({ product_id: 1, quantity: 0 }).expect(422);
  expect(body.error.path).toEqual(['purchase', 'add', 'line', 'add', 0, 'quantity']);
});
