/** The cure for a camera that this user may not open. */
export const JOIN_VIDEO_GROUP = 'Run "sudo usermod -aG video $USER", then log in again.';
