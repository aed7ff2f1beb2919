import { showPage } from "../shared/shell";
import { loginSection } from "./login";
import { mqttSection } from "./mqtt";
import { nameSection } from "./name";
import { networkSection } from "./network";
import { publicViewSection } from "./public-view";
import { serviceSection } from "./service";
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
