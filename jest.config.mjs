const shared = {
  testEnvironment: "node",
  transform: { "\\.ts$": ["@swc/jest", { jsc: { target: "es2022" } }] },
  modulePathIgnorePatterns: [
    "<rootDir>/.data",
    "<rootDir>/.cache",
    "<rootDir>/test/hosts",
    "<rootDir>/bench",
  ],
};

const fromTarball = process.env.TEST_PACKAGE && {
  resolver: "<rootDir>/scripts/jest-packed.cjs",
  // These are about a clone, and use its Node-RED and Homebridge.
  testPathIgnorePatterns: ["/(launcher|packaging|setup)\\.test"],
};

function projects() {
  const { SOAK_MINUTES, RECORD_RELEASE } = process.env;
  if (SOAK_MINUTES) return [{ ...shared, testMatch: ["<rootDir>/test/soak/*.test.ts"] }];
  if (RECORD_RELEASE) return [{ ...shared, testMatch: ["<rootDir>/test/promises/record/main.ts"] }];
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
  // They mostly wait, so three fit on two cores.
  maxWorkers: 3,
  projects: projects(),
};
