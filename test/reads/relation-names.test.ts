import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const FERRIES = `
  create table port (id int primary key, code varchar(5) unique);
  create table boat (
    id int primary key, "homeId" int, "yardID" int, flag varchar(5), tender_id int,
    foreign key ("homeId") references port (id), foreign key ("yardID") references port (id),
    foreign key (flag) references port (code), foreign key (tender_id) references boat (id));
  create table cargo (id int primary key);
  create table allowed (
    boat_id int, cargo_id int, primary key (boat_id, cargo_id),
    foreign key (boat_id) references boat (id), foreign key (cargo_id) references cargo (id));
  create table carried (
    id int primary key, boat_id int, cargo_id int, unique (cargo_id, boat_id),
    foreign key (boat_id) references boat (id), foreign key (cargo_id) references cargo (id));
  create table receipt (
    id int primary key, port_id int, cargo_id int,
    foreign key (port_id) references port (id), foreign key (cargo_id) references cargo (id));
  insert into port values (1, 'AAA'), (2, 'BBB'), (3, 'CCC');
  insert into boat values (1, 1, 2, 'CCC', null), (2, 2, 2, null, 1);
  insert into cargo values (1), (2);
  insert into allowed values (1, 1), (1, 2);
  insert into carried values (1, 1, 2);
  insert into receipt values (1, 1, 2), (2, 1, 2);
`;

describe.each(ENGINES)('%s', (engine) => {
  const ferries = useFixture(engine, FERRIES, {
    tables: { port: { relations: { receipt: { from: 'boat', on: { yardID: 'id' } } } } },
  });
  const reading = (table, id, name, read = {}) => ({
    [table]: { where: { id }, limit: 1, maybeWith: { [name]: { include: ['id'], ...read } } },
  });

  test.each([
    ['a column less "Id"', 'boat', 1, 'home', {}, { id: 1 }],
    ['a column less "ID"', 'boat', 1, 'yard', {}, { id: 2 }],
    ['a column as it is', 'boat', 1, 'flag', {}, { id: 3 }],
    ['a column less "_id"', 'boat', 2, 'tender', {}, { id: 1 }],
    ["the table's own name, for its children", 'boat', 1, 'boat', {}, [{ id: 2 }]],
    ['one of two junctions', 'boat', 1, 'cargo', { through: 'allowed' }, [{ id: 1 }, { id: 2 }]],
    ['a junction with a unique key', 'boat', 1, 'cargo', { through: 'carried' }, [{ id: 2 }]],
    ['a junction that repeats a pair', 'port', 1, 'cargo', { through: 'receipt' }, [{ id: 2 }]],
    ['the same by its name', 'port', 1, 'cargo', {}, [{ id: 2 }]],
    ['the configuration, over a table', 'port', 2, 'receipt', {}, [{ id: 1 }, { id: 2 }]],
  ])('%s', async (_, table, id, name, read, expected) => {
    expect((await ferries.run(reading(table, id, name, read)))[table][name]).toEqual(expected);
  });

  test.each([
    ['boat', 'port', 'ambiguous_relation', /"home".*"yard"|"yard".*"home"/],
    ['port', 'boat', 'ambiguous_relation', /"boat_by_home"/],
    ['boat', 'cargo', 'ambiguous_relation', /"cargo_via_allowed"/],
    ['boat', 'Home', 'unknown_relation', /"home"/],
  ])('%s has no one %s', async (table, name, code, hint) => {
    expect(await ferries.refusal(reading(table, 1, name))).toMatchObject({
      code,
      path: [table, 'maybeWith', name],
      hint: expect.stringMatching(hint),
    });
  });
});
