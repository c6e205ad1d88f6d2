// The host is loaded only for a test that needs its database.
const openTestDatabase = (plugin, connection) => require('@margay/core').openTestDatabase(plugin, connection);

module.exports = { ...require('@margay/testkit'), openTestDatabase };
