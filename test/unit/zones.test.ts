import { parseChange } from "../../core/protocol/change";

test.each([
  ["", "none"],
  ["NONE", "none"],
  [" 0, 0, 50%, 20.4 ;80,60,20,40; ", "0,0,50,20; 80,60,20,40"],
  ["49.5,0,50.5,100", "50,0,50,100"],
])("the zones %j are stored as %j", (given, stored) => {
  expect(parseChange({ motion_zones: given })).toEqual({ motion_zones: stored });
});

test.each(["0,0,50", "60,0,50,10", "0,0,0,10", "-1,0,5,5", "left", "0,0,1,1;".repeat(17)])(
  "%j is refused",
  (given) => {
    expect(() => parseChange({ motion_zones: given })).toThrow(/left,top,width,height/);
  },
);
