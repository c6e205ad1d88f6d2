// The theme that was chosen in the console, or else the system's.
const chosen = globalThis.localStorage.getItem('margay.theme');
const isDark = chosen ? chosen === 'dark' : globalThis.matchMedia('(prefers-color-scheme: dark)').matches;
globalThis.document.documentElement.classList.toggle('dark-mode', isDark);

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
