// Without "type": "module", tsx turns these imports into require(), and leaves import() to Node's other loader.
import * as cosmicql from 'cosmicql';
import * as client from 'cosmicql/client';
import express from 'express';
import knex from 'knex';
import assert from 'node:assert/strict';
import { takeTour } from './tour.cjs';

async function main() {
  assert.equal((await import('cosmicql')).CosmicError, cosmicql.CosmicError);
  assert.equal((await import('cosmicql')).SetupError, cosmicql.SetupError);
  assert.equal((await import('cosmicql/client')).CosmicClientError, client.CosmicClientError);
  await takeTour({ cosmicql, client, express, knex });
}

void main();
