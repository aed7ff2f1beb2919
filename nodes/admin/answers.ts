/** What the admin routes tell the editor. This file has no imports, since browser code shares it. */

export interface Report {
  message: string;
}

export interface Aim {
  pan?: number;
  tilt?: number;
}

export interface Preview extends Aim {
  dataUrl: string;
  rotate: number;
}

export interface Found {
  name: string;
  url: string;
}
