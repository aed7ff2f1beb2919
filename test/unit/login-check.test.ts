import { LoginCheck } from "../../camera-server/auth/login-check";
import { hashOf } from "../../camera-server/auth/password";
import { LoginThrottle } from "../../camera-server/auth/login-throttle";
import { basicAuth } from "../support/server";

test("before the right password has been seen, each old one costs scrypt once", async () => {
  const { salt, ...rest } = await hashOf("new");
  let runs = 0;
  // Each run of scrypt reads the salt once.
  const stored = Object.defineProperty(rest, "salt", { get: () => (runs++, salt) });
  const check = new LoginCheck("admin", stored, new LoginThrottle(() => 0));
  const admits = (password) => check.admits(basicAuth(password), "proxy");
  for (let poll = 0; poll < 20; poll++)
    expect(await Promise.all(["a", "b", "c", "a"].map(admits))).toEqual([false, false, false, false]);
  expect(runs).toBe(3);
  expect(await admits("new")).toBe(true);
});
