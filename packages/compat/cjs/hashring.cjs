// Gives require() the constructor itself, and the same one that import gives.
module.exports = require("../dist/hashring/index.js").default;
