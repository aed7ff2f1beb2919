const SERIAL_NUMBER = 0x30;
const shortType = (type) => type.replace(/^0*(\w+)-0000-1000-8000-0026BB765291$/, "$1");

/** Homebridge adds a few letters to the name of a camera that is paired on its own. */
export async function cameraIn(home, name) {
  return (await home.accessories()).find((accessory) => accessory.name.startsWith(name));
}

/** What Home knows each camera by: its UUID, and the aid, iid and type of each service and characteristic. */
export async function identifiers(home, name) {
  const { aid } = await cameraIn(home, name);
  const { accessories } = await home.client.getAccessories();
  const { services } = accessories.find((accessory) => Number(accessory.aid) === aid);
  return services.flatMap((service) => [
    `${aid}.${service.iid} service ${shortType(service.type)}`,
    ...service.characteristics.map(({ iid, type, value }) => {
      const uuid = parseInt(type, 16) === SERIAL_NUMBER ? ` = ${value}` : "";
      return `${aid}.${iid} characteristic ${shortType(type)} of ${service.iid}${uuid}`;
    }),
  ]);
}

/** A stored platform config, with the addresses of this run. */
export function withAddresses(platform, addresses) {
  return JSON.parse(JSON.stringify(platform).replace(/\$\{(\w+)\}/g, (_text, name) => addresses[name]));
}
