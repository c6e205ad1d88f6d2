module.exports = require('@margay/keystone');
