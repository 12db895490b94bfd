const cosmicql = require('cosmicql');
const client = require('cosmicql/client');
const express = require('express');
const knex = require('knex');
const request = require('supertest');
const { stopsOf } = require('./tour.cjs');

jest.setTimeout(60_000);

test.each(stopsOf({ cosmicql, client, express, knex }))('%s', (_, stop) => stop());

test('answers supertest', async () => {
  const gateway = await cosmicql.createGateway({ database: process.env.DATABASE_URL, open: true });
  const app = express().use('/api', gateway.router());
  const reply = await request(app)
    .post('/api')
    .send({ task: { include: ['name'], where: { id: 2 } } });
  await gateway.close();
  expect(reply.body).toStrictEqual({ task: [{ name: 'second' }] });
});
