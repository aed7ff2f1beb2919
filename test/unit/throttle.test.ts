import { Throttle } from "../../camera-server/access/throttle";

let now, throttle;
beforeEach(() => {
  now = 0;
  throttle = new Throttle(() => now);
});
const fail = (address, times) => {
  for (let count = 0; count < times; count++) throttle.failed(address, "old");
};

test("the wait begins at the fifth failure, doubles up to 30 s, and holds for a right guess too", () => {
  fail("a", 4);
  throttle.admit("a", "x", false);
  for (const seconds of [1, 2, 4, 8, 16, 30, 30]) {
    fail("a", 1);
    expect(() => throttle.admit("a", "right", true)).toThrow(`in ${seconds} s`);
    throttle.admit("b", "x", false);
    now += seconds * 1000;
    throttle.admit("a", "right", true);
  }
});

test("an address that has logged in is spared by a repeated old password, but not by endless guessing", () => {
  throttle.succeeded("proxy");
  fail("proxy", 500);
  throttle.admit("proxy", "right", true);
  for (let guess = 0; guess < 100; guess++)
    expect(() => throttle.admit("proxy", `${guess}`, false)).toThrow();
  expect(() => throttle.admit("proxy", "right", true)).toThrow("too many");
});

test("changing address gains nothing once the table is full", () => {
  for (let address = 0; address < 1005; address++) fail(`${address}`, 1);
  expect(() => throttle.admit("new", "x", false)).toThrow("too many");
});
