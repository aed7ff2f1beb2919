import type { HAP, Service } from "homebridge";

/** Home takes only letters, digits, spaces and apostrophes in a name, and one of the first two at each end. */
export function nameForHome(text: string): string {
  const plain = text.normalize("NFC").replace(/[^\p{L}\p{N}'’]+/gu, " ");
  return plain.slice(0, 64).replace(/^[ '’]+|[ '’]+$/g, "") || "Camera";
}

/** Without ConfiguredName, Home gives every tile of an accessory the accessory's name. */
export function named(hap: HAP, service: Service): Service {
  service.addOptionalCharacteristic(hap.Characteristic.ConfiguredName);
  return service.setCharacteristic(hap.Characteristic.ConfiguredName, service.displayName);
}
