// The JSON that a sheet's values are in, for the studio, which may not import language/ itself.
export { type JsonObject, ownValue, writeJson } from '../language/json-value.js';
export { readStoredJson } from '../language/json/read-json.js';
