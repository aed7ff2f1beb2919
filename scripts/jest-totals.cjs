/** A jest reporter that ends the output with "N passed, N failed". */
module.exports = class Totals {
  /**
   * @param {unknown} _contexts
   * @param {{ numPassedTests: number, numFailedTests: number, numRuntimeErrorTestSuites: number }} results
   */
  onRunComplete(_contexts, results) {
    // A file that cannot even load has no tests to fail, but must not read as "0 failed".
    const failed = results.numFailedTests + results.numRuntimeErrorTestSuites;
    // jest's own summary comes after every other reporter.
    setImmediate(() => console.log(`${results.numPassedTests} passed, ${failed} failed`));
  }
};
