import { answerDocument } from './gateway.js';
import type { Notice, Pipeline } from './pipeline.js';
import { describe } from './service/describe.js';
import { maintenanceOf } from './service/maintenance.js';
import { limitsFor, start, type Overrides } from './service/start.js';
import type { GatewayConfig } from './settings.js';

/** Starts a gateway without HTTP. The library and the commands are built on it. */
export async function openPipeline(
  config: GatewayConfig,
  notify: (notice: Notice) => void,
  overrides: Overrides = {},
): Promise<Pipeline> {
  const service = await start(config, notify, overrides);
  const { servers, models, watch, afterCommit } = service;
  return {
    overview: service.overview,
    run: (document, options) => answerDocument(service, document, options),
    importSheet: async (request) => (await import('./transfer/import-sheet.js')).importSheet(service, request),
    exportRows: async (request) => (await import('./transfer/export-rows.js')).exportRows(service, request),
    describe: (role) => describe(models.current, role),
    whenCurrent: () => watch.beforeUse(),
    limitsOf: (role) => limitsFor(service, role),
    isHealthy: () => servers.isHealthy(),
    load: () => servers.primary.load(),
    onWrite: (listener) => afterCommit.listen(listener),
    maintenance: maintenanceOf(models, servers.primary),
    reload: () => models.reload(),
    close() {
      watch.stop();
      models.close();
      return servers.close();
    },
  };
}
