module.exports = require('@margay/testkit');
