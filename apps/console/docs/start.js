globalThis.SwaggerUIBundle({
  url: '../openapi.json',
  dom_id: '#reference',
  docExpansion: 'list',
  // A long list is drawn only where it is in view, so the browser's own search misses most of it.
  filter: true,
  tagsSorter: 'alpha',
  // The badge would send the document's address to an outside service.
  validatorUrl: null,
});
