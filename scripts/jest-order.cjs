// Starts the long test files first, so that none is left running alone at the end.
// jest does that itself only once it has timings, which a fresh clone lacks.
const { default: Sequencer } = require("@jest/test-sequencer");

const LONG =
  /\/e2e\/(web\/|motion|homekit|homebridge|mqtt\/broker|node-red\/flows\.|recording|storage\/|sources\/(late|cameras))/;

/** @param {{ path: string }} test */
const rankOf = ({ path }) => (LONG.test(path) ? 0 : path.includes("/test/unit/") ? 2 : 1);

module.exports = class LongFirst extends Sequencer {
  /**
   * @override
   * @param {Parameters<InstanceType<typeof Sequencer>["sort"]>[0]} tests
   */
  async sort(tests) {
    return (await super.sort(tests)).sort((one, other) => rankOf(one) - rankOf(other));
  }
};
