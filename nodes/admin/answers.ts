/** What the admin routes tell the editor. This file has no imports, since browser code shares it. */

export interface Report {
  message: string;
}

export interface Position {
  pan?: number;
  tilt?: number;
}

export interface Preview extends Position {
  dataUrl: string;
  rotate: number;
}

export interface FoundCamera {
  name: string;
  url: string;
}
