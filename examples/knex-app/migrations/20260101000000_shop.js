exports.up = async (knex) => {
  await knex.schema.createTable('product', (table) => {
    table.increments();
    table.string('name').notNullable();
    table.decimal('price', 10, 2).notNullable();
    table.integer('stock').notNullable().defaultTo(0);
  });
  await knex.schema.createTable('purchase', (table) => {
    table.increments();
    table.string('email').notNullable();
  });
  await knex.schema.createTable('line', (table) => {
    table.increments();
    table.integer('purchase_id').unsigned().notNullable().references('purchase.id');
    table.integer('product_id').unsigned().notNullable().references('product.id');
    table.integer('quantity').notNullable();
  });
};

exports.down = (knex) => knex.schema.dropTable('line').dropTable('purchase').dropTable('product');
