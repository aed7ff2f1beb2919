declare const RED: import("node-red").EditorRED;
