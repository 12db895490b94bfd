import * as cosmicql from 'cosmicql';
import * as client from 'cosmicql/client';
import express from 'express';
import knex from 'knex';
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { takeTour } from './tour.cjs';

const require = createRequire(import.meta.url);
assert.deepEqual({ ...cosmicql }, { ...require('cosmicql') });
assert.deepEqual({ ...client }, { ...require('cosmicql/client') });

await takeTour({ cosmicql, client, express, knex });
