import type { API } from "homebridge";
import { PLATFORM_NAME } from "./placement";
import { SwivelcamPlatform } from "./platform";

export = (api: API): void => api.registerPlatform(PLATFORM_NAME, SwivelcamPlatform);
