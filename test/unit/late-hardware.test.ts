import path from "node:path";
import { CaptureSupervisor } from "../../camera-server/sources/capture-supervisor";
import { PwmOutputs } from "../../camera-server/outputs/pwm-outputs";
import { isRunBySystemd } from "../../camera-server/system/systemd";
import { DetectedSource } from "../../camera-server/sources/detected-source";
import { UnavailableError } from "../../core/errors";
import { DEFAULT_PICTURE_SETTINGS } from "../../core/protocol/controls";
import { folderWith } from "../support/process";

const HOUR_MS = 3_600_000;
const pass = (ms) => jest.advanceTimersByTimeAsync(ms);
const makeLog = () => ({ info: jest.fn(), warn: jest.fn() });

describe("with time", () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test("a missing camera is searched for seldom when idle, at once for a picture, and not after closing", async () => {
    const source = { id: "test", model: "Test", controls: {}, fingerprint: () => "" };
    const detect = jest.fn(async () => ({ source, problem: new UnavailableError("It is missing.") }));
    const detected = await DetectedSource.open(detect, makeLog());
    const supervisor = new CaptureSupervisor(detected, DEFAULT_PICTURE_SETTINGS, () => undefined);
    await pass(HOUR_MS);
    expect(detect.mock.calls.length).toBeGreaterThan(120);
    expect(detect.mock.calls.length).toBeLessThan(166);

    detect.mockClear();
    await expect(supervisor.snapshot()).rejects.toThrow("It is missing.");
    expect(detect).toHaveBeenCalledTimes(1);
    await Promise.all([supervisor.close(), detected.close()]);
    expect(jest.getTimerCount()).toBe(0);
  });

  const outputs = [{ name: "lamp", pin: 17, frequency: 500, resolution: 16, default: 0 }];

  test("an output that stays away is logged once, and closing ends the attempts", async () => {
    const log = makeLog();
    const openChannel = jest.fn(() => Promise.reject(new Error("No chip.")));
    const pwm = new PwmOutputs({ outputs, openChannel, lampSettings: {}, log });
    await pwm.open();
    await pass(HOUR_MS);
    expect(openChannel.mock.calls.length).toBeGreaterThan(240);
    expect(log.warn.mock.calls).toEqual([["The lamp on pin 17 is not in use. No chip."]]);
    await pwm.close();
    expect(jest.getTimerCount()).toBe(0);
  });

  test("a lamp that opens while the server closes stays dark", async () => {
    const channel = { write: jest.fn(), close: jest.fn() };
    let finishOpening;
    const opening = new Promise((resolve) => (finishOpening = resolve));
    const openChannel = jest.fn().mockRejectedValueOnce(new Error("No chip.")).mockReturnValue(opening);
    const pwm = new PwmOutputs({ outputs, openChannel, lampSettings: { lamp: 80 }, log: makeLog() });
    await pwm.open();
    await pass(1000);
    const closed = pwm.close();
    finishOpening(channel);
    await closed;
    expect([channel.write.mock.calls, channel.close.mock.calls.length]).toEqual([[], 1]);
  });
});

test.each([
  ["0::/system.slice/swivelcam.service\n", true],
  ["2:cpu:/\n1:name=systemd:/system.slice/swivelcam.service\n", true],
  ["0::/user.slice/user-1000.slice/user@1000.service/app.slice/gnome-terminal-server.service\n", false],
  ["0::/system.slice/not-swivelcam.service\n", false],
])("the control group %j is the service's: %s", async (cgroup, isService) => {
  expect(await isRunBySystemd(path.join(folderWith({ cgroup }), "cgroup"))).toBe(isService);
});
