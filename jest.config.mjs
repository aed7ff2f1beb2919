const shared = {
  testEnvironment: "node",
  runtime: "<rootDir>/scripts/jest-runtime.cjs",
  transform: { "\\.ts$": ["@swc/jest", { jsc: { target: "es2022" } }] },
  modulePathIgnorePatterns: [
    "<rootDir>/.data",
    "<rootDir>/.cache",
    "<rootDir>/test/hosts",
    "<rootDir>/bench",
  ],
};

const fromTarball = process.env.TEST_PACKAGE && { resolver: "<rootDir>/scripts/jest-packed.cjs" };

function projects() {
  const { SOAK_MINUTES, RECORD_RELEASE, TEST_RELEASE } = process.env;
  if (SOAK_MINUTES) return [{ ...shared, testMatch: ["<rootDir>/test/soak/*.test.ts"] }];
  if (RECORD_RELEASE) return [{ ...shared, testMatch: ["<rootDir>/test/promises/record/main.ts"] }];
  if (TEST_RELEASE) return [{ ...shared, testMatch: ["<rootDir>/test/release/*.test.ts"] }];
  // With this set, each of hundreds of Node processes would parse certificates that loopback never needs.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return [
    { ...shared, displayName: "unit", testMatch: ["<rootDir>/test/unit/**/*.test.ts"] },
    {
      ...shared,
      ...fromTarball,
      displayName: "e2e",
      testMatch: ["<rootDir>/test/{e2e,promises}/**/*.test.ts"],
    },
  ];
}

export default {
  // A deadline for a wait that never ends, far above what any test needs.
  testTimeout: 90_000,
  // They mostly wait, so five fit on two cores. Those of a release install and build instead.
  maxWorkers: process.env.TEST_RELEASE ? 3 : 5,
  testSequencer: "./scripts/jest-order.cjs",
  projects: projects(),
};
