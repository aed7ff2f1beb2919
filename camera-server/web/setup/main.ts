import { showPage } from "../shared/shell";
import { loginSection } from "./login-section";
import { mqttSection } from "./mqtt-section";
import { nameSection } from "./name-section";
import { networkSection } from "./network-section";
import { publicViewSection } from "./public-view";
import { serviceSection } from "./service-section";
import { tokensSection } from "./tokens";

const SECTIONS = [
  nameSection,
  loginSection,
  publicViewSection,
  tokensSection,
  networkSection,
  mqttSection,
  serviceSection,
];

showPage("Setup", (link) => SECTIONS.map((section) => section(link)));
