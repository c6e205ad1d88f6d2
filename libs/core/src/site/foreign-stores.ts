/** CloudKitty's stores that Margay cannot read, by their `[storage] backend`, with their sections. */
export const FOREIGN_STORES = new Map([
  ['loki', 'storage_loki'],
  ['hybrid', 'storage_gnocchi'],
  ['gnocchi', 'storage_gnocchi'],
]);

export const WAY_TO_IMPORT =
  "copy its charges with 'margay import cloudkitty --points-from URL', where URL is CloudKitty's running API";
