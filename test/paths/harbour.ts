// Boats, their moorings and the ports of those. Port 3 is in the bin, mooring 4 has no port, and boat 6 has no mooring.
export const HARBOUR = `
  create table port (id int primary key, name varchar(30), facts {json}, deleted_at {datetime});
  create table mooring (
    id int primary key, port_id int, label varchar(30), depth decimal(6, 2), fee int,
    foreign key (port_id) references port (id));
  create table boat (
    id int primary key, mooring_id int, name varchar(30), draught decimal(6, 2), crew int, berths int,
    is_insured boolean, speed {double}, launched date, seen {datetime}, "a.b" int,
    foreign key (mooring_id) references mooring (id));
  insert into port values
    (1, 'Bergen', '{"cranes": 4}', null), (2, 'Cadiz', '{"cranes": 11}', null),
    (3, 'Atlantis', '{"cranes": 1}', '2024-01-01 00:00:00');
  insert into mooring values
    (1, 1, 'North quay', 4.50, 10), (2, 2, 'Fish dock', 2.10, 20), (3, 3, 'Old pier', 9.00, 30), (4, null, null, null, 40);
  insert into boat values
    (1, 1, 'Tern', 0.10, 3, 4, true, 6.5, '2020-02-29', '2024-03-03 23:30:00', 7),
    (2, 1, 'Grey Seal', 5.25, 6, 6, false, 12, '2024-03-04', '2024-03-04 08:00:00', null),
    (3, 2, 'Red 100% Herring', 2.10, 0, null, true, null, null, '2023-12-31 12:00:00', null),
    (4, 3, 'Ghost', 1.00, 2, 1, null, 3, '2001-11-05', null, null),
    (5, 4, 'Drifter', null, 1, 2, false, null, null, null, null),
    (6, null, null, 3.00, null, 0, true, null, null, null, null);`;

/** Reads every page of two rows, forwards. */
export async function pagedThrough(fixture, table, read, caller?) {
  const rows = [];
  for (let after = null, isFirst = true; isFirst || after; isFirst = false) {
    const page = (await fixture.run({ [table]: { ...read, page: { size: 2, after } } }, caller))[table];
    rows.push(...page.rows);
    after = page.next;
  }
  return rows;
}
