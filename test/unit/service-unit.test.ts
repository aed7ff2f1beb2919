import { SERVICE_ENVIRONMENT, unitText } from "../../camera-server/service/unit";

test("the unit sets the environment that the idle benchmark measures", () => {
  const unit = unitText({ user: "pi", groups: [], dataDir: "/data", start: ["start"], afterStop: ["stop"] });
  const set = [...unit.matchAll(/^Environment=(\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]);
  expect(Object.fromEntries(set)).toEqual(SERVICE_ENVIRONMENT);
  expect(unit).toMatch(/^\[Service\]$[^[]*^Environment=MALLOC_MMAP_THRESHOLD_=\d+$/m);
});
