const Runtime = require("jest-runtime").default;

// Jest refuses `require` from the end of one test to the start of the next, even while concurrent tests are still
// running. A library that loads part of itself on first use, as undici does, would then fail by chance.
module.exports = class extends Runtime {
  /** @override */
  leaveTestCode() {}
};
