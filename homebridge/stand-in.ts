import type { CameraRecordingDelegate, CameraStreamingDelegate, HAP, PlatformAccessory } from "homebridge";
import { disableTiles } from "./services/tiles";
import { createController } from "./video/controller";

const failure = (): Error => new Error("The camera is not started. The log says why, at Homebridge's start.");

const delegate: CameraStreamingDelegate = {
  handleSnapshotRequest: (_request, callback) => callback(failure()),
  prepareStream: (_request, callback) => callback(failure()),
  handleStreamRequest: (_request, callback) => callback(),
};

const recorder: CameraRecordingDelegate = {
  updateRecordingActive: () => undefined,
  updateRecordingConfiguration: () => undefined,
  handleRecordingStreamRequest() {
    throw failure();
  },
  closeRecordingStream: () => undefined,
};

/**
 * Holds the place of a cached camera whose entry is broken, and refuses what Home asks of it. It needs a
 * controller like the one it had, because HAP purges the recording settings of an accessory without one.
 */
export function standIn(hap: HAP, accessory: PlatformAccessory): void {
  const { CameraRecordingManagement, Doorbell, MotionSensor } = hap.Service;
  const motion = accessory.getService(MotionSensor);
  motion?.updateCharacteristic(hap.Characteristic.MotionDetected, false);
  disableTiles(hap, accessory);
  accessory.configureController(
    createController(hap, {
      delegate,
      recorder: accessory.getService(CameraRecordingManagement) && recorder,
      motion,
      doorbell: accessory.getService(Doorbell)?.displayName,
    }),
  );
}
