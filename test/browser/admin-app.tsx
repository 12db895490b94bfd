// The app that react-admin.test.ts drives. It loads the provider as a user's bundler does, from the build.
import { createDataProvider, type DeletedRecord } from 'cosmicql/react-admin';
import {
  Admin,
  AutocompleteInput,
  BulkDeleteButton,
  Button,
  Create,
  DataTable,
  Edit,
  List,
  NumberInput,
  ReferenceField,
  ReferenceInput,
  ReferenceManyField,
  Resource,
  SearchInput,
  SimpleForm,
  TextInput,
  useGetList,
  useRefresh,
} from 'react-admin';
import { useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';

const dataProvider = createDataProvider({ url: '/api/', token: () => sessionStorage.getItem('token') });

const authProvider = {
  login: async () => {},
  logout: async () => sessionStorage.removeItem('token'),
  checkAuth: async () => {},
  checkError: async (error: { status: number }) => (error.status === 401 ? Promise.reject(error) : undefined),
};

const FILTERS = [<SearchInput source="q" alwaysOn />, <NumberInput source="pages_gte" label="Least pages" alwaysOn />];

const Books = () => (
  <>
    <List filters={FILTERS} debounce={0} exporter={false}>
      <DataTable bulkActionButtons={<BulkDeleteButton mutationMode="pessimistic" />}>
        <DataTable.Col source="title" />
        <DataTable.Col source="shelf.name" label="Shelf">
          <ReferenceField source="shelf_code" reference="shelf" link={false} />
        </DataTable.Col>
        <DataTable.NumberCol source="pages" />
      </DataTable>
    </List>
    <Bin />
  </>
);

// In place of the list of the soft-delete package, which needs a licence.
function Bin() {
  const refresh = useRefresh();
  const [deleted, setDeleted] = useState<DeletedRecord[]>([]);
  const { data: books } = useGetList('book');
  useEffect(
    () =>
      void dataProvider.getListDeleted({}).then(
        ({ data }) => setDeleted(data),
        () => {},
      ),
    [books],
  );
  return (
    <p>
      {deleted.map(({ id, data }) => (
        <Button
          key={id}
          label={`Restore ${data.title}`}
          onClick={() => dataProvider.restoreOne({ id }).then(refresh)}
        />
      ))}
    </p>
  );
}

const bookInputs = (
  <>
    <TextInput source="title" />
    <NumberInput source="pages" />
    <ReferenceInput source="shelf_code" reference="shelf">
      <AutocompleteInput label="Shelf" debounce={0} />
    </ReferenceInput>
  </>
);

const NewBook = () => (
  <Create>
    <SimpleForm>{bookInputs}</SimpleForm>
  </Create>
);

const Book = () => (
  <Edit mutationMode="pessimistic">
    <SimpleForm>
      {bookInputs}
      <ReferenceManyField reference="chapter" target="book_id">
        <DataTable bulkActionButtons={false}>
          <DataTable.Col source="heading" />
        </DataTable>
      </ReferenceManyField>
    </SimpleForm>
  </Edit>
);

const Chapter = () => (
  <Edit mutationMode="pessimistic" redirect={false}>
    <SimpleForm>
      <TextInput source="heading" />
    </SimpleForm>
  </Edit>
);

createRoot(document.querySelector('#app')!).render(
  <Admin dataProvider={dataProvider} authProvider={authProvider} disableTelemetry>
    <Resource name="book" list={Books} create={NewBook} edit={Book} />
    <Resource name="chapter" edit={Chapter} />
  </Admin>,
);
