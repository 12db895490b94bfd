import type { ClientOptions } from '../client/index.js';
import { connect, type Gateway } from './connection.js';
import { getListDeleted } from './deleted-list.js';
import { getDeleted, hardDelete, restore, softDelete, softDeleteOne, theOne } from './deleted-records.js';
import { hasReadOnlyFields } from './form-values.js';
import { getList, getMany, getOne } from './reads.js';
import type { Resource } from './resource.js';
import type { CosmicDataProvider, DeletedRecord } from './types.js';
import { create, deleteMany, deleteOne, update, updateMany } from './writes.js';

export type { CosmicDataProvider, DeletedRecord };

interface Abortable {
  readonly signal?: AbortSignal;
}

/** The caller names the type of a result, and `never` suits any that it may name. */
const asData = async (result: Promise<unknown>): Promise<{ data: never }> => ({ data: (await result) as never });

const deletesForGood = ({ table }: Resource): boolean => !table.hasBin;

/**
 * A data provider for react-admin 5. Each resource is a table or a view. It takes the options of `createClient`.
 *
 * @example
 * const dataProvider = createDataProvider({ url: '/api', token: () => sessionStorage.getItem('token') });
 */
export function createDataProvider(options: ClientOptions): CosmicDataProvider {
  const connection = connect(options);

  /** `mayLoseData` tells when a call must not go by an old description of the resource. */
  function onResource<Params extends Abortable>(
    work: (gateway: Gateway, resource: Resource, params: Params) => Promise<unknown>,
    mayLoseData?: (resource: Resource, params: Params) => boolean,
  ): (name: string, params: Params) => Promise<never> {
    return (name, params) => {
      const mustBeCurrent = ({ resources }: Gateway): boolean => {
        const resource = resources.get(name);
        return !resource || (mayLoseData?.(resource, params) ?? false);
      };
      const call = (gateway: Gateway): Promise<unknown> => work(gateway, gateway.resource(name), params);
      return connection({ signal: params.signal, mustBeCurrent }, call) as Promise<never>;
    };
  }

  function onBin<Params extends Abortable, Data>(
    work: (gateway: Gateway, params: Params) => Promise<Data>,
  ): (params: Params) => Promise<{ data: Data }> {
    return (params) => asData(connection({ signal: params.signal }, (gateway) => work(gateway, params)));
  }

  return {
    supportAbortSignal: true,

    getList: onResource(getList),
    getManyReference: onResource((gateway, resource, params) =>
      getList(gateway, resource, params, { [params.target]: params.id }),
    ),
    getOne: onResource((gateway, resource, { id }) => asData(getOne(gateway, resource, id))),
    getMany: onResource((gateway, resource, { ids }) => asData(getMany(gateway, resource, ids))),

    create: onResource(
      (...call) => asData(create(...call)),
      (resource, { data }) => hasReadOnlyFields(resource, data),
    ),
    update: onResource((...call) => asData(update(...call))),
    updateMany: onResource((...call) => asData(updateMany(...call))),
    delete: onResource((...call) => asData(deleteOne(...call)), deletesForGood),
    deleteMany: onResource((...call) => asData(deleteMany(...call)), deletesForGood),

    softDelete: onResource((gateway, resource, { id }) => asData(softDeleteOne(gateway, resource, id))),
    softDeleteMany: onResource((gateway, resource, { ids }) => asData(softDelete(gateway, resource, ids))),
    getListDeleted: (params) => connection({ signal: params.signal }, (gateway) => getListDeleted(gateway, params)),
    getOneDeleted: onBin(async (gateway, { id }) => theOne(await getDeleted(gateway, id), id)),
    restoreOne: onBin(async (gateway, { id }) => theOne(await restore(gateway, [id]), id)),
    restoreMany: onBin((gateway, { ids }) => restore(gateway, ids)),
    hardDelete: onBin(async (gateway, { id }) => theOne(await hardDelete(gateway, [id]), id)),
    hardDeleteMany: onBin((gateway, { ids }) => hardDelete(gateway, ids)),
  };
}
