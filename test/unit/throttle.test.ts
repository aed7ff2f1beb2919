import { LoginThrottle } from "../../camera-server/auth/login-throttle";

let now, throttle;
let guesses = 0;
beforeEach(() => {
  now = 0;
  throttle = new LoginThrottle(() => now);
});
const fail = (address, times) => {
  for (let count = 0; count < times; count++) throttle.failed(address, `guess ${guesses++}`);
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

test("an address that has logged in is spared by a few guesses and their repeats, but not by endless guessing", () => {
  throttle.succeeded("proxy");
  fail("proxy", 5);
  for (let poll = 0; poll < 500; poll++)
    expect(() => throttle.admit("proxy", `old ${poll % 3}`, false)).toThrow();
  throttle.admit("proxy", "right", true);
  for (let guess = 0; guess < 100; guess++)
    expect(() => throttle.admit("proxy", `${guess}`, false)).toThrow();
  expect(() => throttle.admit("proxy", "right", true)).toThrow("too many");
});

test("old passwords that take turns count once each", () => {
  for (let poll = 0; poll < 500; poll++) {
    throttle.admit("a", `old ${poll % 4}`, false);
    throttle.failed("a", `old ${poll % 4}`);
  }
  throttle.admit("a", "right", true);
  fail("a", 1);
  expect(() => throttle.admit("a", "right", true)).toThrow("in 1 s");
});

test("during a wait, the right guess, a repeated one and a new one get the same answer, and none prolongs it", () => {
  throttle.failed("a", "old");
  fail("a", 6);
  for (const guess of ["right", "old", "new"])
    expect(() => throttle.admit("a", guess, guess === "right")).toThrow("in 4 s");
  now += 4000;
  throttle.admit("a", "right", true);
});

test("a guess is known to be wrong only once it was checked, and only at its own address", () => {
  throttle.failed("a", "old");
  fail("a", 4);
  expect(() => throttle.admit("a", "right", false)).toThrow();
  const known = [
    ["a", "old"],
    ["a", "right"],
    ["b", "old"],
  ].map((pair) => throttle.isKnownWrong(...pair));
  expect(known).toEqual([true, false, false]);
});

test("only so many guesses are remembered", () => {
  throttle.failed("a", "old");
  fail("a", 32);
  expect(throttle.isKnownWrong("a", "old")).toBe(false);
});

test("changing address gains nothing once the table is full", () => {
  for (let address = 0; address < 1005; address++) fail(`${address}`, 1);
  expect(() => throttle.admit("new", "x", false)).toThrow("too many");
});
