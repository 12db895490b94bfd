import { type Config, CosmicError } from 'cosmicql';

const config: Config = {
  roles: { assistant: { queries: ['closed'], tables: { task: { read: { columns: ['name'] }, add: true } } } },
  queries: { closed: { run: () => Promise.reject(new CosmicError('forbidden', 'Closed today.')) } },
};

export default config;
