// What frameworks call things. Every name is compared in snake case.
import pluralize from 'pluralize';

export function wordsIn(name: string): string[] {
  return name
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1_$2')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean);
}

export const snake = ({ name }: { readonly name: string }): string => wordsIn(name).join('_');

/** `BlogPost`, `blog_posts` and `blogposts` all give `blogpost`. */
export const stemOf = (words: readonly string[]): string =>
  [...words.slice(0, -1), pluralize.singular(words.at(-1) ?? '')].join('');

const WHEN = '(_(at|on|date|time|datetime|timestamp|ts|unix|utc))*';

export const CREATED = new RegExp(
  `^((created|inserted|added)${WHEN}|(create|creation|insert)_(at|date|time)|date_(created|added|joined)|ctime|gmt_create|(post|comment)_date(_gmt)?|user_registered)$`,
);
export const UPDATED = new RegExp(
  `^((last_)?(updated|modified|changed)${WHEN}|(update|modify|modification)_(at|date|time)|date_(updated|modified)|last_update|mtime|gmt_modified|post_modified(_gmt)?)$`,
);
export const TRASHED_AT = new RegExp(
  `^((soft_)?(deleted|trashed|discarded)${WHEN}|(delete|deletion)_(at|date|time)|date_deleted)$`,
);
export const TRASH_FLAG =
  /^((is_)?(soft_)?(deleted|trashed|discarded)|is_(del|delete|removed)|(del|delete|deleted)_flag)$/;
/** Some applications mean the bin by these, and others a state of a live row. */
export const MAYBE_TRASH = /^(is_)?(archived|removed)(_(at|on))?$/;
export const FLAG = /^(is|has|can)_/;

const WHO = '_by(_user)?(_id)?';
export const CREATED_BY = new RegExp(`^(created|inserted)${WHO}$`);
export const UPDATED_BY = new RegExp(`^(last_)?(updated|modified)${WHO}$`);
export const TRASHED_BY = new RegExp(`^(deleted|trashed|discarded)${WHO}$`);

export const MIGRATIONS =
  /^(schema_migrations?|ar_internal_metadata|data_migrations|migrations?|(django|prisma|sqlx|drizzle|mikro_orm|typeorm)_migrations|(knex|kysely)_migrations?(_lock)?|typeorm_metadata|sequelize_meta|alembic_version|flyway_schema_history|databasechangelog(lock)?|goose_db_version|gorp_migrations|doctrine_migration_versions|phinxlog|efmigrations_history|pgmigrations)$/;

export const SECRET =
  /^((.+_)?(password|passwd|pwd|token|secret|api_key|private_key|secret_key)(_(hash|digest|salt|encrypted|ciphertext))?|salt|user_pass|user_activation_key|session_(data|key)|(otp_backup|two_factor_recovery)_codes)$/;

/** Schemas that a hosting service or an extension keeps for itself. */
export const PLATFORM_SCHEMA =
  /^(auth|storage|realtime|vault|graphql(_public)?|extensions|pgsodium.*|pgbouncer|supabase_.*|net|cron|neon_auth|hdb_.*|_?timescaledb.*|tiger.*|topology|drizzle|pgboss|graphile_worker|_realtime)$/;

/** WordPress names these foreign keys after their meaning: column → the stem of the table, without its prefix. */
export const WORDPRESS_KEYS: Readonly<Record<string, string>> = {
  post_author: 'user',
  post_parent: 'post',
  comment_parent: 'comment',
  link_owner: 'user',
};
/** WordPress writes the empty text in these, which have no default. */
export const WORDPRESS_BLANKS = /^(post_(content|excerpt|content_filtered)|to_ping|pinged)$/;
