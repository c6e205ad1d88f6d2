module.exports = require('@margay/sdk');
