globalThis.SwaggerUIBundle({
  url: '../openapi.json',
  dom_id: '#reference',
  docExpansion: 'list',
  tagsSorter: 'alpha',
  // The badge would send the document's address to an outside service.
  validatorUrl: null,
});
