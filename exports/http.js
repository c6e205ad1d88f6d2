module.exports = require('@margay/http-client');
