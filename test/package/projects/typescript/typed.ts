// Compiled and not run. The test writes schema.ts with `cosmicql types`.
import { type Config, CosmicError, createGateway } from 'cosmicql';
import { createClient } from 'cosmicql/client';
import express from 'express';
import { knex } from 'knex';
import type { Schema } from './schema.js';

const config: Config = { open: true };

export async function names(): Promise<string[]> {
  const gateway = await createGateway<Schema>({ ...config, database: 'tasks.sqlite' });
  express().use(gateway.router());
  (await gateway.fetchHandler({ path: '/api' })(new Request('/api'))) satisfies Response;
  const client = createClient<Schema>({ url: '/api' });
  // @ts-expect-error There is no such table.
  await client.query({ tusk: {} });
  // @ts-expect-error There is no such column.
  await gateway.execute({ task: { include: ['title'] } });
  const fetched = await client.query({ task: { include: ['name'] } });
  const executed = await knex({}).transaction((transaction) => gateway.execute({ task: {} }, { transaction }));
  return [...fetched.task, ...executed.task].map(({ name }) => name);
}

// @ts-expect-error There is no such code.
export const refusal = new CosmicError('closed', 'Closed today.');
